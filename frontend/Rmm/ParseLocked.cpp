//===- ParseLocked.cpp - Locked blocks ------------------------------------===//
//
// SiSd can act atomically on one word of the LLC, and on no more. A block that
// keeps to one variable is such a read-modify-write:
//
//   locked {                     syncrd: $old := x;  $new := $old;
//     read: $r := x;       ->    $r := $new;
//     write: x := $r + 1         $new := $r + 1;
//   }                            cas(x, $old, $new)
//
// If the `cas` is never enabled, the process has changed nothing that another
// can see, and is at no label: it might as well not have begun.
//
//===----------------------------------------------------------------------===//

#include "Rmm/Parser.h"
#include "Rmm/ParserImpl.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;
using Does = Transition::Kind;

void Parser::parseLockedSequence(Sequence &Steps) {
  do {
    Token First = Source.peek();
    if (Source.accept("{")) {
      nested(OpenBlocks, "statements inside each other",
             [&] { parseLockedSequence(Steps); });
      closeBlock(First, "';'");
    } else if (First.isName() || is_contained({"if", "while", "either", "goto"},
                                              First.Spelling)) {
      Source.fail(First, "a locked block holds only instructions, and no "
                         "label or control structure");
    } else {
      if (Source.accept("locked") && Source.peek().is("{"))
        Source.fail(First, "a locked block cannot hold another");
      Steps.push_back(parseInstruction());
      Source.limit(First, Steps.size(), text_limits::Statements, "statements");
    }
  } while (Source.accept(";"));
}

void Parser::parseLocked() {
  Transition Block{.Where = Source.take(), .Text = "the locked block"};
  if (Source.peek().is("write")) {
    Transition Write = parseInstruction();
    Write.Sync = true;
    Write.Where = Block.Where;
    add(std::move(Write));
    return;
  }

  StateId Start = here(Block.Where, Block.Text);
  Token Opening = Source.peek();
  if (!Source.accept("{"))
    Source.expected("'write' or '{'");
  Exits AfterArms;
  do {
    Sequence Steps;
    parseLockedSequence(Steps);
    Here = Start;
    addLocked(Steps, Block);
    append_range(AfterArms, std::exchange(Open, {}));
  } while (Source.accept("or"));
  closeBlock(Opening, "';', 'or'");
  Open = std::move(AfterArms);
}

void Parser::addLocked(const Sequence &Steps, const Transition &Block) {
  const Token &At = Block.Where;
  TransitionId Last;
  auto Add = [&](Transition T) {
    T.Then = std::nullopt;
    T.Where = At;
    T.Text = Block.Text;
    Last = add(std::move(T));
  };

  auto First = find_if(Steps, std::mem_fn(&Transition::accesses));
  auto IsModelled = [&](const Transition &T) {
    return T.accesses() ? T.Memory.Is != MemoryOperand::Kind::Pointer &&
                              T.Memory.Is == First->Memory.Is &&
                              T.Memory.Index == First->Memory.Index &&
                              T.Memory.Name.is(First->Memory.Name.Spelling)
                        : T.Does != Does::Fence;
  };
  if (!all_of(Steps, IsModelled)) {
    Add({.Does = Does::Unsupported,
         .Reason = "a locked block with a fence, a pointer or two variables "
                   "has no meaning on SiSd"});
    return;
  }

  RegisterId Old;
  RegisterId New;
  if (First != Steps.end()) {
    for (auto [R, Name] :
         {std::pair(&Old, "$.old"), std::pair(&New, "$.new")}) {
      if (!Registers.contains(Name))
        Registers[Name] = A.Registers.add({{.Spelling = Name}, 0});
      *R = Registers[Name];
    }
    Add({.Does = Does::Load,
         .Sync = true,
         .Result = Old,
         .Memory = First->Memory});
    Add({.Does = Does::Assign, .Result = New, .Value = use(At, Old)});
  }
  for (const Transition &T : Steps) {
    if (!T.accesses())
      Add(T);
    if (T.Does == Does::Load)
      Add({.Does = Does::Assign, .Result = T.Result, .Value = use(At, New)});
    if (T.Expected)
      Add({.Does = Does::Assume,
           .Value = make(At, ExprKind::Equal, use(At, New), T.Expected)});
    if (T.Does == Does::Write || T.Does == Does::Cas)
      Add({.Does = Does::Stage,
           .Result = New,
           .Memory = T.Memory,
           .Value = T.Value});
  }
  if (First != Steps.end())
    Add({.Does = Does::Cas,
         .Memory = First->Memory,
         .Expected = use(At, Old),
         .Value = use(At, New)});
  if (Last)
    A.Transitions[Last].Then = Site::Placement::After;
}
