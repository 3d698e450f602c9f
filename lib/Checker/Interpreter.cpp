//===- Interpreter.cpp - Control flow and threads -------------------------===//

#include "Interpreter.h"

#include "sisd/IR/Operators.h"

#include "llvm/ADT/DenseSet.h"

using namespace sisd;
using Kind = Action::Kind;
using Phase = LocalState::Phase;

/// After so many statements a thread pauses, so that a loop without any action
/// either repeats a state or meets a budget.
static constexpr uint64_t StatementsBetweenPauses = 1U << 14;
static constexpr unsigned MaxCallDepth = 10'000;

Interpreter::Interpreter(Vocabulary &Names)
    : Names(Names), P(Names.P), Space(Names.Space),
      Self(P, Names.Bad, Names.Values, Space),
      Addresses(P, Space, Names.Places, Self.Layout),
      IsCallback(P.Functions.size()) {
  for (GlobalId G : P.Globals.ids())
    if (P.Globals[G].ThreadLocal)
      ThreadLocals.push_back(G);
  for (const Function &F : P.Functions)
    HasRun.add(llvm::BitVector(F.Body.size()));
}

std::vector<FunctionId> Interpreter::callbacks() const {
  std::vector<FunctionId> All;
  for (unsigned F : IsCallback.set_bits())
    if (!P.Functions[FunctionId(F)].Library)
      All.emplace_back(F);
  return All;
}

std::vector<StatementRef> Interpreter::reached() const {
  std::vector<StatementRef> All;
  for (FunctionId F : P.Functions.ids())
    if (!P.Functions[F].Library)
      for (unsigned Index : HasRun[F].set_bits())
        All.push_back({F, Index});
  return All;
}

Suspension Interpreter::start(unsigned Process) {
  Self.reset(Process);
  Self.push(P.Processes[Process], Value{0});
  const Layouts &Places = Names.Places;
  if (Places.first() == Places.last()) {
    Self.Layout = Places.first();
    return {Self.save(), {.Statement = Self.current()}};
  }
  Self.Layout = {};
  return {Self.save(),
          {.Does = Kind::Choose,
           .OfLayout = true,
           .Data = Names.Values.intern({Places.first().index()}),
           .Limit = Names.Values.intern({Places.last().index()}),
           .Statement = Self.current()}};
}

Reaction Interpreter::resume(SnapshotId From, ValueId Answer) {
  Self.restore(From);
  Result = {};
  Refused = false;
  Passed.clear();
  Spawned.clear();
  Input.reset();
  if (Self.Stage == Phase::Inside)
    Input = Names.Values[Answer];
  if (Self.Stage == Phase::Nameless)
    Self.Thread = Answer.index();
  if (!Self.Layout)
    Self.Layout = LayoutId(Names.Values[Answer].Bits);
  run();
  if (Refused || Space.health() == AddressSpace::Health::Broken)
    return {};

  Action &Next = Result.Then.Next;
  Result.Passed = passage();
  if (Next.Does == Kind::Done || Next.Does == Kind::Stop)
    Result.Then.State = Self.token(
        {Self.Thread < P.Processes.size() ? Self.Thread : LocalState::Anonymous,
         static_cast<uint32_t>(Next.Does), Next.Data.index(), Next.View,
         Next.Exits});
  else
    Result.Then.State = Self.save();
  // A statement may fail for one answer and go on for another, from one state.
  if (Next.Does == Kind::Fail || Next.Does == Kind::Unsupported)
    Result.Then.State =
        Self.token({Result.Then.State.index(), From.index(), Answer.index()});

  if (!Spawned.empty()) {
    FunctionId F = Space.functionAt(Spawned.front().Bits);
    Self.reset(LocalState::Anonymous);
    Self.push(F);
    for (unsigned I = 0;
         I != P.Functions[F].NumParameters && I + 1 != Spawned.size(); ++I)
      Self[RegisterId(I)] = Spawned[I + 1];
    Result.Child = {Self.save(), {.Statement = Self.current()}};
  }
  return Result;
}

void Interpreter::run() {
  uint64_t PauseAt = StatementsRun + StatementsBetweenPauses;
  bool Watched = Names.Bad.watches(Self.Frames.front().Function);
  for (;; Self.Stage = Phase::Before) {
    ++StatementsRun;
    auto [F, Pc] = Self.current();
    const std::vector<Statement> &Body = P.Functions[F].Body;
    if (Pc == Body.size()) {
      static const Statement Return{.Op = Opcode::Return};
      if (!leave(Return))
        return;
      continue;
    }

    const Statement &S = Body[Pc];
    HasRun[F].set(Pc);
    bool IsIdle =
        S.Op == Opcode::AllocateStack && !Self.Live[F].isNeeded(Pc, 0);
    if (Self.Stage == Phase::Before) {
      bool MayLoop = S.Op == Opcode::Branch || S.Op == Opcode::Call;
      uint32_t View = Watched ? view() : 0;
      if (View != 0 || (MayLoop && StatementsRun > PauseAt)) {
        await({.View = View});
        Self.Stage = View != 0 ? Phase::Watched : Phase::Before;
        return;
      }
      if (Self.Thread == LocalState::Anonymous && !IsIdle && needsNumber(S)) {
        await({.Does = Kind::Identify});
        Self.Stage = Phase::Nameless;
        return;
      }
    }
    if (IsIdle)
      ++Self.top().Pc;
    else if (!execute(S))
      return;
  }
}

bool Interpreter::execute(const Statement &S) {
  bool RunsOn = true;
  switch (S.Op) {
  // These move the program counter themselves.
  case Opcode::Branch:
  case Opcode::Assert:
  case Opcode::Assume:
    return test(S);
  case Opcode::Call:
    return call(S);
  case Opcode::Return:
  case Opcode::Exit:
    return leave(S);
  case Opcode::Unwind:
    return unwind();
  case Opcode::Unsupported:
    return halt(Kind::Unsupported, S.Text);

  case Opcode::Assign:
    RunsOn = assign(S);
    break;
  case Opcode::Compute:
    RunsOn = compute(S);
    break;
  case Opcode::Choose:
    RunsOn = choose(S);
    break;
  case Opcode::Read:
    RunsOn = read(S);
    break;
  case Opcode::Write:
    RunsOn = write(S);
    break;
  case Opcode::Cas:
  case Opcode::Update:
    RunsOn = update(S);
    break;
  case Opcode::Copy:
  case Opcode::Fill:
    RunsOn = copy(S);
    break;
  case Opcode::Status:
    RunsOn = checkStatus(S);
    break;
  case Opcode::Fence:
    pass({}, S.Kind);
    break;
  case Opcode::Position:
    pass(S.At);
    break;
  case Opcode::Spawn:
    RunsOn = spawn(S);
    break;
  case Opcode::Join:
    RunsOn = join(S);
    break;
  case Opcode::AllocateStack:
  case Opcode::AllocateHeap:
    RunsOn = allocate(S);
    break;
  case Opcode::Free:
  case Opcode::Release:
    RunsOn = free(S);
    break;
  }
  if (RunsOn)
    ++Self.top().Pc;
  return RunsOn;
}

bool Interpreter::test(const Statement &S) {
  Operands Condition;
  if (!evaluate(S.Operands, Condition))
    return false;
  std::optional<bool> Holds = truthOf(Condition[0]);
  if (!Holds)
    return isDefined(Condition[0], "in a condition");
  bool InLibrary = P.Functions[Self.top().Function].Library;
  if (!*Holds && S.Op == Opcode::Assert)
    return Names.Wanted.Assertions || Names.Wanted.Exit || InLibrary
               ? halt(Kind::Fail, S.Text)
               : stop(/*Exits=*/true);
  // That is how the library's `exit` ends.
  if (!*Holds && S.Op == Opcode::Assume)
    return stop(/*Exits=*/InLibrary);
  if (Names.Wanted.Progress && *Holds && S.Op == Opcode::Branch)
    noteBranch();
  unsigned &Pc = Self.top().Pc;
  Pc = *Holds ? S.Target.value_or(Pc + 1) : Pc + 1;
  return true;
}

bool Interpreter::checkStatus(const Statement &S) {
  Operands Status;
  if (!Names.Exit.mayForbid())
    return true;
  if (!evaluate(S.Operands, Status))
    return false;
  Value Low{Status[0].Bits & 0xff, Status[0].Undefined & 0xff};
  if (Low.isDefined() && Low.Bits == 0)
    return true;
  const ExitRule::Ruling &Ruling = Names.Exit.onFailure();
  if (Ruling.Unknown)
    return halt(Kind::Unsupported, Ruling.Unknown->Reason);
  return !Ruling.IsBad ||
         (isDefined(Low, "as the exit status") &&
          halt(Kind::Fail,
               "the program exits with status " + llvm::Twine(Low.Bits) +
                   (Names.Wanted.Exit ? "" : ", but always with 0 under SC")));
}

FunctionId Interpreter::callee(Value Address) {
  if (!isDefined(Address, "as a function"))
    return {};
  FunctionId F = Space.functionAt(Address.Bits);
  if (!F)
    halt(Kind::Fail, Address.Bits == 0
                         ? "call through a null pointer"
                         : "call of something that is no function");
  return F;
}

bool Interpreter::call(const Statement &S) {
  Operands Values;
  if (!evaluateNeeded(S, Values))
    return false;
  FunctionId F = callee(Values[0]);
  if (!F)
    return false;
  if (Self.Frames.size() == MaxCallDepth)
    return halt(Kind::Unsupported, "calls are nested more than " +
                                       llvm::Twine(MaxCallDepth) + " deep");
  if (P.Functions[Self.top().Function].Library)
    IsCallback.set(F.index());
  Self.push(F);
  for (unsigned I = 0;
       I != P.Functions[F].NumParameters && I + 1 != Values.size(); ++I)
    Self[RegisterId(I)] = Values[I + 1];
  return true;
}

bool Interpreter::leave(const Statement &S) {
  Operands Values;
  bool EndsThread = S.Op == Opcode::Exit || Self.Frames.size() == 1;
  if (!evaluate(S.Operands, Values) ||
      !popStackTo(EndsThread ? 0 : Self.top().FirstObject))
    return false;
  if (EndsThread)
    return finish(Values.empty() ? Value::undefined() : Values[0],
                  S.Op == Opcode::Exit);

  Self.Memory.recycleStack(Values);
  Self.pop();
  const Statement &Call = P[Self.current()];
  Values.resize(Call.Results.size(), Value::undefined());
  for (auto [R, V] : llvm::zip_equal(Call.Results, Values))
    Self[R] = V;
  ++Self.top().Pc;
  return true;
}

bool Interpreter::unwind() {
  for (size_t Depth = Self.Frames.size() - 1; Depth != 0; --Depth) {
    const LocalState::Frame &Caller = Self.Frames[Depth - 1];
    std::optional<unsigned> Handler = P[{Caller.Function, Caller.Pc}].Target;
    if (!Handler)
      continue;
    if (!popStackTo(Self.Frames[Depth].FirstObject))
      return false;
    Self.Memory.recycleStack({});
    while (Self.Frames.size() != Depth)
      Self.pop();
    Self.top().Pc = *Handler;
    return true;
  }
  return halt(Kind::Fail, "uncaught exception");
}

bool Interpreter::finish(Value Returned, bool Exits) {
  // The first thread's locals last as long as the program, and an anonymous
  // thread has used none.
  for (; Self.Thread != 0 && Self.Thread != LocalState::Anonymous &&
         Self.StepsDone != ThreadLocals.size();
       ++Self.StepsDone) {
    ObjectId O = Space.objectOf(ThreadLocals[Self.StepsDone], Self.Thread);
    if (Space.isShared(O) && !endShared(O))
      return false;
  }
  Self.Memory.publish(Returned);
  pass({}, FenceKind::Ss);
  halt(Kind::Done);
  Result.Then.Next.Data = Names.Values.intern(Returned);
  Result.Then.Next.Exits = Exits && Self.Thread == 0;
  while (Self.Frames.size() != 1)
    Self.pop();
  Self.top().Pc = P.Functions[Self.top().Function].Body.size();
  Result.Then.Next.View = view();
  return false;
}

bool Interpreter::spawn(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands, Values))
    return false;
  FunctionId F = callee(Values[0]);
  if (!F)
    return false;
  std::optional<Value> Number = await({.Does = Kind::Spawn});
  if (!Number) {
    pass({}, FenceKind::Ss);
    for (Value Argument : Values)
      Self.Memory.publish(Argument);
    return false;
  }
  if (Number->Bits >= MaxThreads)
    return halt(Kind::Unsupported,
                "more than " + llvm::Twine(MaxThreads) + " threads");
  IsCallback.set(F.index());
  Spawned = Values;
  Self[S.Results[0]] = *Number;
  return true;
}

bool Interpreter::join(const Statement &S) {
  Operands Thread;
  if (!evaluate(S.Operands, Thread) || !isDefined(Thread[0], "as a thread"))
    return false;
  if (Thread[0].Bits >= MaxThreads || Thread[0].Bits == Self.Thread)
    return halt(Kind::Fail, "join of a thread that cannot be joined");
  std::optional<Value> Returned =
      await({.Does = Kind::Join, .Data = ValueId(Thread[0].Bits)});
  if (!Returned)
    return false;
  pass({}, FenceKind::Ll);
  Self[S.Results[0]] = *Returned;
  return true;
}

void Interpreter::pass(SiteId At, FenceKind Kind) {
  StatementRef Ref = Self.current();
  LocationId Where = Self.where();
  // A spawn or a join has one fence, so the statement tells the kind.
  MarkId &M = Names.MarkIds[{Ref.Function.index(), Ref.Index, Where.index()}];
  if (!M)
    M = Names.Marks.add({Ref, Where, At, Kind});
  Passed.push_back(M.index());
}

/// What fences do between two actions depends only on the first and the last
/// time that each is passed, so a long loop leaves a short passage.
PassageId Interpreter::passage() {
  if (Passed.size() > 32) {
    llvm::DenseMap<uint32_t, size_t> Last;
    for (auto [I, M] : llvm::enumerate(Passed))
      Last[M] = I;
    llvm::SmallDenseSet<uint32_t, 16> Seen;
    size_t Kept = 0;
    for (auto [I, M] : llvm::enumerate(Passed))
      if (Seen.insert(M).second || Last[M] == I)
        Passed[Kept++] = M;
    Passed.truncate(Kept);
  }
  return PassageId(Names.Passages.intern(Passed));
}

uint32_t Interpreter::view() {
  if (Self.Frames.size() != 1 || Self.Thread >= P.Processes.size())
    return 0;
  const BadLines::Registers *Watched = Names.Bad.pauseAt(Self.current());
  if (Watched == nullptr)
    return 0;
  llvm::SmallVector<uint32_t, 16> View = {Self.top().Pc};
  for (RegisterId R : *Watched)
    View.append({R.index(), Names.Values.intern(Self[R]).index()});
  return Names.Views.intern(View);
}

void Interpreter::noteBranch() {
  auto [F, Pc] = Self.current();
  Latches.resize(P.Functions.size());
  std::vector<Latch> &Own = Latches[F.index()];
  if (Own.empty())
    Own = findLatches(P, F);
  Result.CameRound = std::max(Result.CameRound, Own[Pc]);
}

std::optional<Value> Interpreter::await(Action A) {
  if (Input)
    return std::exchange(Input, std::nullopt);
  A.OfFirstThread = Self.Thread == 0;

  A.Statement = Self.current();
  for (const LocalState::Frame &F : llvm::reverse(Self.Frames)) {
    if (!P.Functions[F.Function].Library) {
      A.Own = {F.Function, F.Pc};
      break;
    }
  }
  A.Where = Self.where();
  Result.Then.Next = A;
  Self.Stage = Phase::Inside;
  return std::nullopt;
}

bool Interpreter::halt(Kind How, const llvm::Twine &Why) {
  Input.reset();
  await({.Does = How, .Text = Names.Texts.save(Why)});
  return false;
}

bool Interpreter::stop(bool Exits) {
  halt(Kind::Stop);
  Result.Then.Next.Exits = Exits;
  return false;
}

/// For a thread that waits for something that only it could do.
bool Interpreter::block() {
  if (!Names.Wanted.Progress)
    return stop(/*Exits=*/true);
  await({});
  Self.Stage = Phase::Watched;
  return false;
}
