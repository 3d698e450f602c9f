//===- WitnessBuilder.cpp - From a trace to a literal run -----------------===//

#include "WitnessBuilder.h"
#include "LiteralMemory.h"
#include "Naming.h"

#include "llvm/Support/Path.h"

#include <set>

using namespace sisd;
using Kind = Action::Kind;
using Does = WitnessStep::Action;

namespace {

class Builder {
public:
  Builder(const ThreadGraph &Graph, const Vocabulary &Names, Model Machine,
          const Fencing &Fences, const Trace &Run)
      : Graph(Graph), Names(Names), P(Names.P), Machine(Machine),
        Fences(Fences), Run(Run),
        Memory(Names, Machine, Run.Why == State::Flaw::Cycle) {}

  Witness build();

private:
  struct Thread {
    /// The marks that come after an `ssfence` that it has yet to pass.
    Words Waiting;
    bool Named = false;
  };

  void findHiddenCells();
  void take(const Event &E);
  void follow(const Event &E);
  void passMarks(unsigned T, bool MayDrain);
  void name(unsigned T, FunctionId F, LocationId Where = {});
  void endInBadState();
  void endInCycle();
  void endInTrap();
  void blame(const Action &A);
  void collectSteps();

  /// The fences of spawning, joining and ending go without saying.
  bool isWritten(const Mark &M) const {
    const std::vector<Statement> &Body = P.Functions[M.Statement.Function].Body;
    return M.At || (M.Statement.Index < Body.size() &&
                    P[M.Statement].Op == Opcode::Fence);
  }

  const ThreadGraph &Graph;
  const Vocabulary &Names;
  const Program &P;
  Model Machine;
  const Fencing &Fences;
  const Trace &Run;

  Witness Result;
  std::vector<Thread> Threads;
  LiteralMemory Memory;
  /// Where a model keeps what the real library has in the kernel, or not at
  /// all.
  std::set<CellId> Hidden;
};

} // namespace

void Builder::findHiddenCells() {
  llvm::BitVector IsLibrarys = findLibraryGlobals(P);
  std::set<CellId> Shown;
  for (const Event &E : llvm::concat<const Event>(Run.Events, Run.Loop)) {
    if (!E.Along)
      continue;
    const Action &A = Graph[Graph[E.Along].From].Next;
    if (!A.isAccess())
      continue;
    GlobalId In = Names.Space.originOf(Names.Space[A.Bytes.In].Of).Variable;
    (A.isBookkeeping() && In && IsLibrarys.test(In.index()) ? Hidden : Shown)
        .insert(A.Bytes.In);
  }
  for (CellId C : Shown)
    Hidden.erase(C);
}

void Builder::passMarks(unsigned T, bool MayDrain) {
  for (Words &Rest = Threads[T].Waiting; !Rest.empty();
       Rest = Rest.drop_front()) {
    const Mark &M = Names.Marks[MarkId(Rest.front())];
    Action Fence{.Statement = M.Statement, .Where = M.Where};
    bool Shown = isWritten(M);
    if (Fences.drainsAt(M) && !MayDrain)
      return;
    if (Fences.drainsAt(M) && Shown)
      Memory.add(Does::SsFence, T, Fence);
    if (!Fences.invalidatesAt(M))
      continue;
    Memory.evictClean(T);
    if (Shown)
      Memory.add(Does::LlFence, T, Fence);
  }
}

/// A thread is named after the first of the user's functions that it is seen
/// in.
void Builder::name(unsigned T, FunctionId F, LocationId Where) {
  if (Result.Threads.size() <= T) {
    Result.Threads.resize(T + 1);
    Threads.resize(T + 1);
  }
  if (Threads[T].Named)
    return;
  std::string Own = P.locationOf(Where).Function;
  Threads[T].Named = !Own.empty();
  if (Threads[T].Named || Result.Threads[T].empty())
    Result.Threads[T] = Threads[T].Named ? Own : P.Functions[F].Name;
}

void Builder::follow(const Event &E) {
  unsigned T = E.Thread;
  const Edge &Along = Graph[E.Along];
  const Action &A = Graph[Along.From].Next;
  Value Answer = Names.Values[Along.Answer];
  name(T, A.Statement.Function, A.Where);
  switch (Hidden.contains(A.Bytes.In) ? Kind::Skip : A.Does) {
  case Kind::Read:
    Memory.read(T, A, Answer);
    break;
  case Kind::Write:
    Memory.write(T, A, Fences.synchronises(A), E.What == Event::Kind::Direct);
    break;
  case Kind::Update:
    Memory.update(T, A, Along.Answer, Along.Stored);
    break;
  case Kind::Choose:
    // The order of a copy's pieces shows in its accesses.
    if (A.OfLayout || P[A.Statement].Op == Opcode::Choose)
      Memory.add(Does::Choose, T, A, Answer);
    break;
  case Kind::Spawn:
    Memory.add(Does::Spawn, T, A, Answer);
    name(Answer.Bits, Graph[Along.Child].Next.Statement.Function);
    break;
  case Kind::Join:
    Memory.add(Does::Join, T, A, Names.Values[A.Data]);
    break;
  case Kind::Free:
    Memory.add(Does::Free, T, A);
    Memory.discard(Names.Space[A.Bytes.In].Of);
    break;
  default:
    break;
  }
  Threads[T].Waiting = Names.Passages[Along.Passed.index()];
  for (uint32_t M : Threads[T].Waiting)
    name(T, Names.Marks[MarkId(M)].Statement.Function,
         Names.Marks[MarkId(M)].Where);
  passMarks(T, /*MayDrain=*/false);
}

void Builder::take(const Event &E) {
  if (E.What == Event::Kind::WriteBack)
    Memory.writeBack(E.Thread, E.Of, E.Bytes);
  else if (E.What == Event::Kind::Fetch && !Hidden.contains(E.Of))
    Memory.refresh(E.Thread, E.Of, E.Bytes);
  else if (E.What == Event::Kind::Drain)
    passMarks(E.Thread, /*MayDrain=*/true);
  else if (E.Along)
    follow(E);
}

void Builder::blame(const Action &A) {
  Result.FailingThread = Run.Culprit;
  Result.Where = P.locationOf(A.Where);
  name(Run.Culprit, A.Statement.Function, A.Where);
}

void Builder::endInBadState() {
  // The search lets a thread fail, or be seen, before it has passed its fences.
  for (unsigned T = 0; T != Threads.size(); ++T) {
    if (Run.Why != State::Flaw::BadLine && T != Run.Culprit)
      continue;
    if (llvm::any_of(Threads[T].Waiting, [&](uint32_t M) {
          return Fences.drainsAt(Names.Marks[MarkId(M)]) &&
                 isWritten(Names.Marks[MarkId(M)]);
        }))
      Memory.writeBackAll(T);
    passMarks(T, /*MayDrain=*/true);
  }

  if (Run.Why == State::Flaw::BadLine) {
    Result.Failure = "a `bad` line holds";
    Result.Where = P.locationOf(Run.Line->Where);
    return;
  }
  blame(Run.Last);
  if (Run.Why == State::Flaw::Statement)
    Result.Failure = Run.Last.Text;
  else if (Run.Why == State::Flaw::NoThread)
    Result.Failure = "join of a thread that cannot be joined";
  else if (Run.Why == State::Flaw::Overtakes)
    Result.Failure = Memory.nameOf(Run.Last.Bytes) +
                     " ends while another thread's write to it is still "
                     "pending, and may land in its next use";
  else if (Run.Last.Does == Kind::Free)
    Result.Failure = "double free of " + Memory.nameOf(Run.Last.Bytes);
  else
    Result.Failure =
        "access to " + Memory.nameOf(Run.Last.Bytes) + " after its end";
}

/// "the write at mp.c:9", or as much of that as is known.
static std::string writeAt(const Location &Where) {
  if (Where.Line == 0)
    return Where.Function.empty() ? "a write"
                                  : "the write in " + Where.Function;
  return "the write at " + llvm::sys::path::filename(Where.File).str() + ":" +
         std::to_string(Where.Line);
}

void Builder::endInCycle() {
  std::vector<Event> Events = Run.Events;
  auto [Delayed, Miss] = actOut(Events, Graph, Machine, Fences);
  for (const Event &E : Events)
    take(E);
  const Action &Write = Graph[Graph[Events[Delayed].Along].From].Next;
  const Action &Last = Graph[Graph[Events[Miss].Along].From].Next;
  blame(Last);
  Result.Failure =
      "not robust: this " +
      std::string(Last.Does == Kind::Write ? "write" : "read") + " of '" +
      Memory.nameOf(Last.Bytes) + "' takes effect before " +
      writeAt(P.locationOf(Write.Where)) + ", which SC would put first";
}

void Builder::endInTrap() {
  size_t First = Memory.Steps.size();
  for (const Event &E : Run.Loop)
    take(E);
  std::string Call = callName(P, Run.Last);
  bool IsShown = Run.Last.isAccess() && !Hidden.contains(Run.Last.Bytes.In);
  if (!IsShown && !Call.empty())
    Memory.add(Does::Wait, Run.Culprit, Run.Last);
  if (First != Memory.Steps.size())
    Result.RepeatsFrom = First;
  blame(Run.Last);

  auto Own = llvm::find_if(llvm::drop_begin(Memory.Steps, First),
                           [&](const WitnessStep &Step) {
                             return Step.Thread == Run.Culprit &&
                                    Step.Statement == Run.Last.Statement;
                           });
  if (Run.Last.Does == Kind::Join)
    Result.Failure = "deadlock: this join waits for ever";
  else if (!IsShown && Call.empty())
    Result.Failure = "this loop never ends";
  else if (!Run.Misses)
    Result.Failure =
        "deadlock: no thread will end this wait" +
        (IsShown ? " on '" + Memory.nameOf(Run.Last.Bytes) + "'" : "") +
        (Call.empty() ? "" : " in " + Call);
  else
    Result.Failure = "this loop never ends: it waits on '" +
                     Memory.nameOf(Run.Last.Bytes) + "' for " +
                     writeAt(Own != Memory.Steps.end() && Own->Missed
                                 ? Memory.Steps[*Own->Missed].Where
                                 : Location()) +
                     ", which it never sees";
}

void Builder::collectSteps() {
  std::vector<unsigned> NewIndex;
  for (auto [I, Step] : llvm::enumerate(Memory.Steps)) {
    for (auto &Entry : llvm::make_range(Memory.Backdated.equal_range(I)))
      Result.Steps.push_back(std::move(Entry.second));
    if (Step.Missed)
      Step.Missed = NewIndex[*Step.Missed];
    if (Step.Does == Does::Spawn || Step.Does == Does::Join)
      Step.Variable = Result.Threads[Step.Data.Bits];
    NewIndex.push_back(Result.Steps.size());
    if (!Memory.Needless.contains(I))
      Result.Steps.push_back(std::move(Step));
  }
  if (Result.RepeatsFrom)
    Result.RepeatsFrom = NewIndex[*Result.RepeatsFrom];
}

Witness Builder::build() {
  for (auto [T, F] : llvm::enumerate(P.Processes)) {
    name(T, F);
    // The library's start-up calls any constructors, and then `main`.
    for (const Statement &S : P.Functions[F].Body)
      if (FunctionId Callee = P.calleeOf(S);
          Callee && P.Functions[F].Library && !P.Functions[Callee].Library) {
        Result.Threads[T] = P.Functions[Callee].Name;
        Threads[T].Named = true;
      }
  }
  findHiddenCells();
  for (auto [C, V] : Run.Initial)
    Memory.start(C, Names.Values[V]);
  if (Run.Why == State::Flaw::Cycle) {
    endInCycle();
  } else {
    for (const Event &E : Run.Events)
      take(E);
    Run.Why == State::Flaw::Stuck ? endInTrap() : endInBadState();
  }
  collectSteps();
  return std::move(Result);
}

Witness sisd::buildWitness(const Trace &Run, const ThreadGraph &Graph,
                           const Vocabulary &Names, Model Machine,
                           const Fencing &Fences) {
  return Builder(Graph, Names, Machine, Fences, Run).build();
}
