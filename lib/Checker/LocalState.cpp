//===- LocalState.cpp - All that is one thread's own ----------------------===//

#include "LocalState.h"

using namespace sisd;

void LocalState::reset(unsigned Number) {
  Thread = Number;
  Stage = Phase::Before;
  Frames.clear();
  Registers.clear();
  Memory.restore({});
  Copy = {};
  StepsDone = 0;
}

LocationId LocalState::where() const {
  const Frame &Top = Frames.back();
  const std::vector<Statement> &Body = P.Functions[Top.Function].Body;
  return Top.Pc < Body.size() && Body[Top.Pc].Where ? Body[Top.Pc].Where
                                                    : Top.Caller;
}

void LocalState::push(FunctionId F, Value Initial) {
  Frames.push_back({.Function = F,
                    .FirstRegister = static_cast<unsigned>(Registers.size()),
                    .FirstObject = static_cast<unsigned>(Memory.stack().size()),
                    .Caller = Frames.empty() ? LocationId() : where()});
  Registers.resize(Registers.size() + P.Functions[F].Registers.size(), Initial);
}

void LocalState::pop() {
  Registers.resize(Frames.back().FirstRegister);
  Frames.pop_back();
}

SnapshotId LocalState::save() {
  llvm::SmallVector<uint32_t, 128> Out = {
      Thread, Layout.index(), static_cast<uint32_t>(Stage), StepsDone,
      static_cast<uint32_t>(Frames.size())};
  llvm::SmallVector<Value, 32> Roots;
  Copy.save(Out, Values, Roots);
  for (const Frame &F : Frames) {
    Out.append({F.Function.index(), F.Pc, F.FirstObject});
    for (RegisterId R : Live[F.Function].at(F.Pc, &F != &Frames.back())) {
      Roots.push_back(Registers[F.FirstRegister + R.index()]);
      Out.push_back(Values.intern(Roots.back()).index());
    }
  }
  Memory.save(Out, Roots);
  return SnapshotId(Snapshots.intern(Out));
}

void LocalState::restore(SnapshotId Saved) {
  Words In = Snapshots[Saved.index()];
  assert(In.front() != UINT32_MAX && "a token stands for no state");
  const uint32_t *Next = In.begin();
  reset(*Next++);
  Layout = LayoutId(*Next++);
  Stage = static_cast<Phase>(*Next++);
  StepsDone = *Next++;
  uint32_t NumFrames = *Next++;
  Copy.restore(Next, Values);

  for (; NumFrames != 0; --NumFrames) {
    FunctionId F(*Next++);
    push(F);
    top().Pc = *Next++;
    top().FirstObject = *Next++;
    for (RegisterId R : Live[F].at(top().Pc, NumFrames != 1))
      (*this)[R] = Values[ValueId(*Next++)];
  }
  assert(Next <= In.end());
  Memory.restore({Next, In.end()});
}

SnapshotId LocalState::token(llvm::ArrayRef<uint32_t> Key) {
  llvm::SmallVector<uint32_t, 8> Out = {UINT32_MAX}; // No thread's number.
  Out.append(Key.begin(), Key.end());
  return SnapshotId(Snapshots.intern(Out));
}
