//===- Emitter.cpp - Writes the statements of one function ----------------===//

#include "LLVM/Emitter.h"

using namespace sisd;

RegisterId Emitter::newRegister(llvm::StringRef Name) {
  Registers.push_back(Name.str());
  return RegisterId(Registers.size() - 1);
}

void Emitter::rename(RegisterId R, llvm::StringRef Name) {
  if (!Name.empty())
    Registers[R.index()] = Name.str();
}

void Emitter::bind(Label L) { Labels[L] = LastLabelled = Body.size(); }

void Emitter::emit(Statement S, Label Target) {
  if (Target)
    S.Target = Target.index();
  S.Where = Where;
  Body.push_back(std::move(S));
  Origins.push_back(Origin);
}

Words Emitter::emitResults(Statement S, size_t Count, Label Target) {
  Words Results;
  while (Results.size() < Count)
    Results.push_back(use(S.Results.emplace_back(newRegister())));
  emit(std::move(S), Target);
  return Results;
}

void Emitter::assign(RegisterId R, ExprId Value) {
  emit({.Op = Opcode::Assign, .Results = {R}, .Operands = {Value}});
}

ExprId Emitter::copy(ExprId Value) {
  return emitResult({.Op = Opcode::Assign, .Operands = {Value}});
}

Words Emitter::keep(Words Value) {
  for (ExprId &Word : Value)
    Word = keep(Word);
  return Value;
}

Words Emitter::call(ExprId Callee, llvm::ArrayRef<ExprId> Arguments,
                    size_t Results) {
  Statement Call{.Op = Opcode::Call, .Operands = {Callee}};
  llvm::append_range(Call.Operands, Arguments);
  return emitResults(std::move(Call), Results);
}

void Emitter::branch(ExprId Condition, Label Target) {
  emit({.Op = Opcode::Branch, .Operands = {Condition}}, Target);
}

ExprId Emitter::read(ExprId Address, unsigned Size, bool Sync, SiteId At) {
  return emitResult({.Op = Opcode::Read,
                     .Operands = {Address},
                     .Size = static_cast<uint8_t>(Size),
                     .Sync = Sync,
                     .At = At});
}

void Emitter::write(ExprId Address, unsigned Size, ExprId Value, bool Sync,
                    SiteId At) {
  emit({.Op = Opcode::Write,
        .Operands = {Address, Value},
        .Size = static_cast<uint8_t>(Size),
        .Sync = Sync,
        .At = At});
}

void Emitter::update(RegisterId Old, ExprId Address, unsigned Size,
                     ExprId Condition, ExprId Value) {
  emit({.Op = Opcode::Update,
        .Results = {Old},
        .Operands = {Address, Condition, Value},
        .Size = static_cast<uint8_t>(Size)});
}

Words Emitter::wideUpdate(
    ExprId Lock, ExprId Address, llvm::ArrayRef<Part> Type,
    llvm::function_ref<std::pair<ExprId, Words>(const Words &)> Change) {
  Address = keep(Address);
  auto Update = [&](RegisterId Seen, Part P, ExprId Condition, ExprId Value) {
    update(Seen, apply(Offset, Address, P.Offset / 8), P.bytes(), Condition,
           Value);
    return use(Seen);
  };
  call(Lock, {number(0), number(1)});
  Label Retry = newLabel();
  bind(Retry);
  Words Old;
  for (Part P : Type)
    Old.push_back(Update(newRegister(), P, number(0), number(0)));
  auto [Condition, New] = Change(Old);

  if (valueOf(Condition)) {
    for (auto [P, Word] : llvm::zip(Type, New))
      Update(newRegister(), P, Condition, Word);
  } else {
    // The lock does not keep out narrower writes, which must not be lost. The
    // exchange takes effect when its first word does.
    Label Done = newLabel();
    branch(negation(Condition), Done);
    for (auto [I, P, Was, Word] : llvm::enumerate(Type, Old, New)) {
      RegisterId Seen = newRegister();
      ExprId Unchanged = apply(Same, use(Seen), Was);
      Update(Seen, P, Unchanged, Word);
      Label Next = newLabel();
      branch(Unchanged, Next);
      if (I == 0)
        jump(Retry);
      else
        unsupported("a wide compare-exchange races with a write to its upper "
                    "half, which is not modelled");
      bind(Next);
    }
    bind(Done);
  }
  call(Lock, {number(1), number(0)});
  return Old;
}

void Emitter::fail(const llvm::Twine &Message) {
  emit({.Op = Opcode::Assert, .Operands = {number(0)}, .Text = Message.str()});
}

void Emitter::abort(const llvm::Twine &Message) {
  emit({.Op = Opcode::Assert,
        .Operands = {number(0)},
        .Aborts = true,
        .Text = Message.str()});
}

void Emitter::unsupported(const llvm::Twine &Message) {
  emit({.Op = Opcode::Unsupported, .Text = Message.str()});
}

bool Emitter::redirect(const llvm::Instruction *Producer, ExprId Value,
                       RegisterId R) {
  RegisterId Newest(Registers.size() - 1);
  size_t End = Body.size();
  while (End > LastLabelled && Body[End - 1].Op == Opcode::Position)
    --End;
  if (End == LastLabelled || Origins[End - 1] != Producer ||
      registerOf(Value) != Newest)
    return false;
  Statement &Last = Body[End - 1];
  if (Last.Op == Opcode::Update || Last.Results.size() != 1 ||
      Last.Results[0] != Newest)
    return false;
  Last.Results[0] = R;
  Registers.pop_back();
  return true;
}

void Emitter::finish(Extraction &Result, FunctionId Id) {
  Function &Finished = Result.Formal.Functions[Id];
  unsigned Temporaries = 0;
  for (std::string &Name : Registers)
    Finished.Registers.add(Name.empty() ? "t" + std::to_string(Temporaries++)
                                        : std::move(Name));
  for (Statement &S : Body)
    if (S.Target)
      S.Target = Labels[Label(*S.Target)];
  Finished.Body = std::move(Body);
  // The models' instructions do not outlive the extraction.
  if (!Result.Functions[Id].Source)
    std::ranges::fill(Origins, nullptr);
  Result.Functions[Id].Instructions = std::move(Origins);
}
