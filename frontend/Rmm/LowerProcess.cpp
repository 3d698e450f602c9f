//===- LowerProcess.cpp - The code of one automaton -----------------------===//

#include "Rmm/Lowering.h"
#include "Rmm/Parser.h"

#include "llvm/ADT/SmallVectorExtras.h"

#include <numeric>

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;
using Does = Transition::Kind;

namespace {

/// A place in the code, which may be gone to before it is known.
using Label = Id<struct LabelTag>;

/// Transitions of one state, of which one try finds the one that is enabled.
using Group = SmallVector<const Transition *, 2>;

class ProcessLowering {
public:
  ProcessLowering(Context &C, unsigned Number)
      : C(C), P(C.P), Number(Number), A(*C.Processes[Number].Code),
        F{.Name = "P" + std::to_string(Number)}, Places(A.States.size()) {}

  void run();

private:
  void analyseFlow();
  void initialiseRegisters();
  std::vector<Group> groupsOf(const State &S) const;
  bool canShareAccess(const Group &G, const Transition &T) const;
  void lowerState(StateId S);
  void lowerSoleGroup(const Group &G);
  void lowerGroup(const Group &G);
  void lowerLocal(const Transition &T);
  void lowerAccess(const Group &G, GlobalId To, ArrayRef<Label> Taken);
  void lowerRead(const Group &G, GlobalId To, ArrayRef<Label> Taken);
  void leave(const Transition &T);
  std::vector<GlobalId> targetsOf(const MemoryOperand &Memory);

  std::optional<int64_t> constantOf(ExprId E) const {
    Interval Range = C.M.Ranges[E];
    return Range.Low == Range.High ? std::optional(Range.Low) : std::nullopt;
  }
  Interval domainOf(GlobalId G) const {
    return C.Variables[G].Declared->Domain;
  }
  ExprId compare(ExprKind Kind, ExprId E, int64_t With) {
    return P.apply(Kind, E, P.constant(With));
  }
  void at(const Token &Statement, StringRef Text) {
    Blamed = Statement;
    Where = C.locate(Statement, F.Name, Text);
  }
  SiteId addSite(Site::Placement Place, unsigned Depth) {
    return P.Sites.add({Place, Where, Depth});
  }
  SiteId siteOf(const Transition &Access, Site::Placement Place) {
    return Access.Sync ? SiteId()
                       : addSite(Place, LoopDepths[Access.From.index()]);
  }

  void emit(Statement S);
  void branch(ExprId Condition, Label To);
  /// Goes to \p Otherwise unless \p E, which lies in \p Range, is in \p Domain.
  void require(ExprId E, Interval Range, Interval Domain, Label Otherwise);
  void jump(Label To) { Jump = Jump ? Jump : To; }
  void flushJump();
  void choose(size_t Count) {
    emit({.Op = Opcode::Choose,
          .Results = {Scratch},
          .Operands = {P.constant(1), P.constant(Count)}});
  }
  /// Whether a statement from \p First on goes to \p L.
  bool isTarget(Label L, size_t First = 0) const {
    return any_of(drop_begin(F.Body, First),
                  [&](const Statement &S) { return S.Target == L.index(); });
  }
  Label newLabel() {
    Places.emplace_back();
    return Label(Places.size() - 1);
  }
  void bind(Label L);

  Context &C;
  Program &P;
  unsigned Number;
  const Automaton &A;
  Function F;
  std::vector<unsigned> WaysIn;
  std::vector<unsigned> LoopDepths;
  RegisterId Scratch;

  /// The statement at each label. The first labels are the states'.
  std::vector<unsigned> Places;
  /// A jump that is held back, in case that it goes to the next statement.
  Label Jump;
  /// Where a transition goes whose guard on registers fails.
  Label Disabled;
  /// Whether an access that is not enabled goes there too.
  bool ChoosesAgain = false;
  Token Blamed;
  LocationId Where;
};

} // namespace

void rmm::lowerProcess(Context &C, unsigned Number) {
  ProcessLowering(C, Number).run();
}

void ProcessLowering::flushJump() {
  if (Label To = std::exchange(Jump, {}))
    branch(P.constant(1), To);
}

void ProcessLowering::emit(Statement S) {
  flushJump();
  S.Where = Where;
  F.Body.push_back(std::move(S));
  C.Source.limit(Blamed, ++C.NumStatements, text_limits::Statements,
                 "statements");
}

void ProcessLowering::branch(ExprId Condition, Label To) {
  emit({.Op = Opcode::Branch, .Operands = {Condition}, .Target = To.index()});
}

void ProcessLowering::require(ExprId E, Interval Range, Interval Domain,
                              Label Otherwise) {
  if (Range.Low < Domain.Low)
    branch(compare(ExprKind::Less, E, Domain.Low), Otherwise);
  if (Range.High > Domain.High)
    branch(compare(ExprKind::Greater, E, Domain.High), Otherwise);
}

void ProcessLowering::bind(Label L) {
  if (Jump == L)
    Jump = {};
  flushJump();
  Places[L.index()] = F.Body.size();
}

void ProcessLowering::run() {
  for (const Declaration &R : A.Registers)
    F.Registers.add(R.Name.Spelling.drop_front().str());
  Scratch = F.Registers.add("");
  analyseFlow();
  initialiseRegisters();

  Label Stuck = newLabel();
  for (StateId S : A.States.ids()) {
    if (C.Source.failed())
      return;
    Disabled = Stuck;
    lowerState(S);
  }
  if (isTarget(Stuck)) {
    bind(Stuck);
    emit({.Op = Opcode::Assume, .Operands = {P.constant(0)}});
  }
  for (Statement &S : F.Body)
    if (S.Target)
      S.Target = Places[*S.Target];
  P.Processes.push_back(P.Functions.add(std::move(F)));
}

/// A loop runs from a state to the last one that leads back to it.
void ProcessLowering::analyseFlow() {
  WaysIn.resize(A.States.size());
  WaysIn[0] = 1;
  std::map<StateId, StateId> Loops;
  for (const Transition &T : A.Transitions) {
    ++WaysIn[T.To.index()];
    if (T.To <= T.From) {
      StateId &Last = Loops.try_emplace(T.To, T.From).first->second;
      Last = std::max(Last, T.From);
    }
  }
  LoopDepths.resize(A.States.size() + 1);
  for (auto [First, Last] : Loops) {
    ++LoopDepths[First.index()];
    --LoopDepths[Last.index() + 1];
  }
  std::partial_sum(LoopDepths.begin(), LoopDepths.end(), LoopDepths.begin());
}

void ProcessLowering::initialiseRegisters() {
  for (RegisterId R : A.Registers.ids()) {
    const Declaration &D = A.Registers[R];
    if (D.Initial == 0)
      continue;
    at(D.Name, "");
    if (D.Initial)
      emit({.Results = {R}, .Operands = {P.constant(*D.Initial)}});
    else if (D.Domain == Integers)
      emit({.Op = Opcode::Unsupported,
            .Text = D.Name.describe() + " starts as any integer and may be " +
                    "read so; give it a finite domain or a value"});
    else
      emit({.Op = Opcode::Choose,
            .Results = {R},
            .Operands = {P.constant(D.Domain.Low), P.constant(D.Domain.High)}});
  }
}

static bool isSame(const Program &P, ExprId A, ExprId B) {
  if (!A || !B)
    return A == B;
  const Expr &X = P.Exprs[A];
  const Expr &Y = P.Exprs[B];
  return X.Kind == Y.Kind && X.Immediate == Y.Immediate &&
         isSame(P, X.Operands[0], Y.Operands[0]) &&
         isSame(P, X.Operands[1], Y.Operands[1]);
}

bool ProcessLowering::canShareAccess(const Group &G,
                                     const Transition &T) const {
  // The arms of a `cas` become one expression, whose depth is limited.
  constexpr size_t MostArms = 128;
  const Transition &First = *G.front();
  auto HasConstants = [&](const Transition &Arm) {
    return constantOf(Arm.Expected) && (!Arm.Value || constantOf(Arm.Value));
  };
  if (C.ReadSites && T.Does == Does::Await && !T.Sync)
    return false;
  return T.Expected && G.size() < MostArms && T.Does == First.Does &&
         T.Sync == First.Sync && T.Memory.Is == First.Memory.Is &&
         T.Memory.Name.is(First.Memory.Name.Spelling) &&
         T.Memory.Index == First.Memory.Index &&
         isSame(P, T.Memory.Pointer, First.Memory.Pointer) && HasConstants(T) &&
         HasConstants(First) &&
         none_of(
             G,
             [&](const Transition *Arm) {
               return constantOf(Arm->Expected) == constantOf(T.Expected);
             });
}

std::vector<Group> ProcessLowering::groupsOf(const State &S) const {
  // This bounds the time for an `either` with very many arms.
  constexpr size_t MostTried = 16;
  std::vector<Group> Groups;
  for (TransitionId Id : S.Out) {
    const Transition &T = A.Transitions[Id];
    auto Recent = MutableArrayRef(Groups).take_back(MostTried);
    auto *Home = find_if(Recent, [&](const Group &G) {
      return G.front()->Otherwise == Id || canShareAccess(G, T);
    });
    (Home == Recent.end() ? Groups.emplace_back() : *Home).push_back(&T);
  }
  return Groups;
}

void ProcessLowering::lowerState(StateId S) {
  const State &Here = A.States[S];
  bind(Label(S.index()));
  at(Here.Where, Here.Text);
  if (WaysIn[S.index()] > 1 && !Here.Out.empty())
    emit({.Op = Opcode::Position,
          .At = addSite(Site::Placement::Before, LoopDepths[S.index()])});
  // The label has a statement of its own, which a failed try does not repeat.
  auto &Watched = C.Processes[Number].Watched;
  if (auto Found = Watched.find(S); Found != Watched.end()) {
    Found->second = F.Body.size();
    emit({});
  }

  std::vector<Group> Groups = groupsOf(Here);
  if (Groups.empty())
    emit({.Op = Opcode::Return});
  ChoosesAgain = C.ForProgress && Groups.size() > 1;
  if (C.ForProgress && Groups.size() == 1) {
    lowerSoleGroup(Groups.front());
    return;
  }
  if (Groups.size() > 1) {
    bind(Disabled = newLabel());
    choose(Groups.size());
  }
  for (auto [Index, G] : enumerate(Groups)) {
    if (C.Source.failed())
      return;
    Label Next = newLabel();
    bool IsLast = Index + 1 == Groups.size();
    if (!IsLast)
      branch(compare(ExprKind::NotEqual, P.use(Scratch), Index + 1), Next);
    lowerGroup(G);
    if (!IsLast)
      bind(Next);
  }
}

/// For progress. A guard that fails is tried for ever, with a step to each try.
void ProcessLowering::lowerSoleGroup(const Group &G) {
  Label Try = newLabel();
  bind(Try);
  size_t First = F.Body.size();
  Disabled = newLabel();
  lowerGroup(G);
  if (!isTarget(Disabled, First))
    return;
  bind(Disabled);
  at(G.front()->Where, G.front()->Text);
  choose(1);
  jump(Try);
}

void ProcessLowering::leave(const Transition &T) {
  if (T.Then && !A.States[T.To].Out.empty())
    emit({.Op = Opcode::Position,
          .At = addSite(*T.Then, std::min(LoopDepths[T.From.index()],
                                          LoopDepths[T.To.index()]))});
  jump(Label(T.To.index()));
}

void ProcessLowering::lowerLocal(const Transition &T) {
  if (T.Does == Does::Assign || T.Does == Does::Stage) {
    Interval Domain = A.Registers[T.Result].Domain;
    if (T.Does == Does::Stage)
      for (GlobalId G : targetsOf(T.Memory))
        Domain = domainOf(G);
    require(T.Value, C.M.Ranges[T.Value], Domain, Disabled);
    emit({.Results = {T.Result}, .Operands = {T.Value}});
  } else if (T.Does == Does::Assume) {
    Label Else = T.Otherwise ? newLabel() : Disabled;
    branch(P.apply(ExprKind::Not, T.Value), Else);
    if (T.Otherwise) {
      leave(T);
      bind(Else);
    }
  } else if (T.Does == Does::Fence) {
    emit({.Op = Opcode::Fence, .Kind = T.Fence});
  } else if (T.Does == Does::Unsupported) {
    emit({.Op = Opcode::Unsupported, .Text = T.Reason.str()});
  }
  leave(T.Otherwise ? A.Transitions[T.Otherwise] : T);
}

std::vector<GlobalId> ProcessLowering::targetsOf(const MemoryOperand &Memory) {
  using Kind = MemoryOperand::Kind;
  const Token &Name = Memory.Name;
  if (Memory.Is == Kind::Global)
    return {GlobalId(Memory.Index)};
  if (Memory.Is == Kind::Pointer) {
    Interval Range = C.M.Ranges[Memory.Pointer];
    std::vector<GlobalId> Targets;
    for (int64_t I = std::max<int64_t>(Range.Low, 0);
         I <= Range.High && std::cmp_less(I, C.M.Globals.size()); ++I)
      Targets.emplace_back(I);
    if (Targets.empty())
      C.Source.fail(Name, "this pointer can point to no global variable");
    return Targets;
  }

  uint64_t Owner = Memory.Is == Kind::Own
                       ? Number
                       : Memory.Index + (Memory.Index < Number ? 0 : 1);
  if (Owner >= C.Processes.size()) {
    C.Source.fail(Name, "for process " + Twine(Number) + " this is a variable" +
                            " of process " + Twine(Owner) +
                            ", which does not exist");
    return {};
  }
  const StringMap<unsigned> &Locals = C.Processes[Owner].Code->LocalNumbers;
  if (!Locals.contains(Name.Spelling)) {
    C.Source.fail(Name, "process " + Twine(Owner) + " has no variable " +
                            Name.describe());
    return {};
  }
  return {GlobalId(C.Processes[Owner].FirstLocal + Locals.at(Name.Spelling))};
}

void ProcessLowering::lowerGroup(const Group &G) {
  const Transition &First = *G.front();
  at(First.Where, First.Text);
  if (!First.accesses()) {
    lowerLocal(First);
    return;
  }

  auto Taken = map_to_vector(G, [&](auto) { return newLabel(); });
  ExprId Pointer = First.Memory.Pointer;
  std::vector<GlobalId> Targets = targetsOf(First.Memory);
  for (GlobalId To : Targets) {
    if (C.Source.failed())
      return;
    bool IsLast = To == Targets.back();
    Label Next = IsLast ? Disabled : newLabel();
    if (Pointer && !constantOf(Pointer)) {
      at(First.Where, First.Text + " at " + P.Globals[To].Name.substr(0, 60));
      branch(compare(ExprKind::NotEqual, Pointer, To.index()), Next);
    }
    lowerAccess(G, To, Taken);
    if (!IsLast)
      bind(Next);
  }
  for (auto [Arm, Place] : zip_equal(G, Taken)) {
    bind(Place);
    if (Pointer || Arm != &First)
      at(Arm->Where, Arm->Text);
    leave(*Arm);
  }
}

/// Goes on at the label in \p Taken of the arm that is enabled.
void ProcessLowering::lowerAccess(const Group &G, GlobalId To,
                                  ArrayRef<Label> Taken) {
  const Transition &T = *G.front();
  Context::Variable &Variable = C.Variables[To];
  Variable.IsRead |= T.Does != Does::Write;
  bool IsPlain = G.size() == 1 && !Variable.mayBeAnyInteger();
  if (T.Value && G.size() == 1)
    require(T.Value, C.M.Ranges[T.Value], domainOf(To), Disabled);

  if (T.Does == Does::Write)
    emit({.Op = Opcode::Write,
          .Operands = {P.addressOf(To), T.Value},
          .Sync = T.Sync,
          .At = siteOf(T, Site::Placement::Write)});
  else if (IsPlain && T.Does == Does::Cas && !ChoosesAgain)
    emit({.Op = Opcode::Cas,
          .Operands = {P.addressOf(To), T.Expected, T.Value}});
  else
    lowerRead(G, To, Taken);
  jump(Taken.front());
}

/// Any access whose outcome must be looked at, and that may be tried again.
void ProcessLowering::lowerRead(const Group &G, GlobalId To,
                                ArrayRef<Label> Taken) {
  const Transition &T = *G.front();
  ExprId Found = P.use(Scratch);
  SmallVector<std::pair<ExprId, Label>> Outcomes;
  ExprId Stores = P.constant(0);
  ExprId Stored = Stores;
  for (auto [Arm, Place] : zip_equal(G, Taken)) {
    if (!Arm->Expected || (G.size() > 1 && Arm->Value &&
                           !domainOf(To).contains(*constantOf(Arm->Value))))
      continue;
    auto Simplest = [&](ExprId E) {
      return constantOf(E) ? P.constant(*constantOf(E)) : E;
    };
    ExprId Holds = P.apply(ExprKind::Equal, Found, Simplest(Arm->Expected));
    if (Arm->Value) {
      ExprId New = Simplest(Arm->Value);
      Stores = Outcomes.empty() ? Holds : P.apply(ExprKind::Or, Stores, Holds);
      Stored = Outcomes.empty() ? New
                                : P.apply(ExprKind::Select, Holds, New, Stored);
    }
    Outcomes.emplace_back(Holds, Place);
  }

  Label Retry = Disabled;
  if (!ChoosesAgain)
    bind(Retry = newLabel());
  if (T.Does == Does::Cas)
    emit({.Op = Opcode::Update,
          .Results = {Scratch},
          .Operands = {P.addressOf(To), Stores, Stored}});
  else
    emit({.Op = Opcode::Read,
          .Results = {Scratch},
          .Operands = {P.addressOf(To)},
          .Sync = T.Sync,
          .At = C.ReadSites ? siteOf(T, Site::Placement::Read) : SiteId()});

  if (const Context::Variable &V = C.Variables[To]; V.mayBeAnyInteger()) {
    Label Known = newLabel();
    branch(compare(ExprKind::NotEqual, Found, AnyInteger), Known);
    emit({.Op = Opcode::Unsupported,
          .Text = V.Declared->Name.describe() + " starts as any integer and " +
                  "is read so; give it a finite domain or a value"});
    bind(Known);
  }
  if (T.Does == Does::Load) {
    require(Found, domainOf(To), A.Registers[T.Result].Domain, Retry);
    emit({.Results = {T.Result}, .Operands = {Found}});
    return;
  }
  for (auto [Holds, Place] : Outcomes)
    branch(Holds, Place);
  jump(Retry);
}
