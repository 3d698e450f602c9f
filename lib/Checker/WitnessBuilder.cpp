//===- WitnessBuilder.cpp - From a trace to a literal run -----------------===//
//
// The trace is replayed on literal caches that fetch and evict as late as they
// can. When a read returns a value that is neither in its L1 nor in the LLC,
// the fetch is put back in time, to just before the LLC lost that value.
//
//===----------------------------------------------------------------------===//

#include "WitnessBuilder.h"
#include "Naming.h"

#include <map>

using namespace sisd;
using Kind = Action::Kind;
using Does = WitnessStep::Action;

namespace {

uint64_t bitsOf(Access A) {
  return llvm::maskTrailingOnes<uint64_t>(8 * A.Size) << (8 * A.Offset);
}

Value blend(Value Below, Value Top, uint64_t Mask) {
  return {(Below.Bits & ~Mask) | (Top.Bits & Mask),
          (Below.Undefined & ~Mask) | (Top.Undefined & Mask)};
}

Value placed(Value V, Access A) {
  return {V.Bits << (8 * A.Offset), V.Undefined << (8 * A.Offset)};
}

bool agree(Value A, Value B, uint64_t Mask) { return blend(A, B, Mask) == A; }

class Builder {
public:
  Builder(const ThreadGraph &Graph, const Vocabulary &Names, Model Machine,
          const Fencing &Fences)
      : Graph(Graph), Names(Names), P(Names.P), Machine(Machine),
        Fences(Fences) {}

  Witness build(const Trace &Run);

private:
  struct Line {
    Value Data;
    /// The bits that are dirty, and the step that last wrote any.
    uint64_t Dirty = 0;
    unsigned Writer = 0;
  };
  struct Thread {
    std::map<CellId, Line> Cache;
    /// The marks that come after an `ssfence` that it has yet to pass.
    Words Waiting;
    bool Named = false;
  };
  struct Word {
    Value Data;
    std::optional<unsigned> Writer{};
    /// Each earlier value, with the step that replaced it.
    std::vector<std::pair<Value, unsigned>> Earlier{};
  };

  void follow(const Event &E);
  void read(unsigned T, const Action &A, Value Seen);
  void write(unsigned T, const Action &A, bool Direct);
  void update(unsigned T, const Action &A, const Edge &E);
  void blameDirty(unsigned T, Access Bytes, WitnessStep &Step);
  void passMarks(unsigned T, bool MayDrain);
  void writeBack(unsigned T, CellId C);
  void commit(CellId C, Value V, uint64_t Mask, unsigned Writer);
  void fetch(unsigned T, CellId C);
  void evict(unsigned T, CellId C);
  void name(unsigned T, FunctionId F, LocationId Where = {});
  void describeFailure(const Trace &Run);

  Word &llc(CellId C) {
    return Llc.try_emplace(C, Word{Names.Values[Names.Space[C].Initial]})
        .first->second;
  }
  std::string nameOf(Access Bytes) const {
    const Cell &C = Names.Space[Bytes.In];
    return Bytes.Size == 0 ? objectName(P, Names.Space, C.Of)
                           : objectName(P, Names.Space, C.Of,
                                        C.Offset + Bytes.Offset, Bytes.Size);
  }
  /// The fences of spawning, joining and ending go without saying.
  bool isWritten(const Mark &M) const {
    const std::vector<Statement> &Body = P.Functions[M.Statement.Function].Body;
    return M.At || (M.Statement.Index < Body.size() &&
                    P[M.Statement].Op == Opcode::Fence);
  }
  WitnessStep cacheStep(Does What, unsigned T, CellId C, Value V) const;
  WitnessStep &add(Does What, unsigned T, const Action &A, Value V = {});

  const ThreadGraph &Graph;
  const Vocabulary &Names;
  const Program &P;
  Model Machine;
  const Fencing &Fences;

  Witness Result;
  std::vector<Thread> Threads;
  std::map<CellId, Word> Llc;
  std::vector<WitnessStep> Steps;
  /// Steps that were put back in time, by the step that they precede.
  std::multimap<unsigned, WitnessStep> Backdated;
};

} // namespace

WitnessStep Builder::cacheStep(Does What, unsigned T, CellId C, Value V) const {
  uint8_t Size = Names.Space[C].Size;
  return {.Does = What,
          .Thread = T,
          .Variable = nameOf({C, 0, Size}),
          .Data = V,
          .DataText = valueName(P, Names.Space, V, Size)};
}

WitnessStep &Builder::add(Does What, unsigned T, const Action &A, Value V) {
  WitnessStep Step{.Does = What,
                   .Thread = T,
                   .Statement = A.Statement,
                   .Where = P.locationOf(A.Where),
                   .Data = V};
  if (A.Bytes.In)
    Step.Variable = nameOf(A.Bytes);
  if (A.isAccess() && A.Bytes.Size != Names.Space[A.Bytes.In].Size)
    Step.Word = nameOf({A.Bytes.In, 0, Names.Space[A.Bytes.In].Size});
  if (A.isAccess() || What == Does::Choose)
    Step.DataText =
        valueName(P, Names.Space, V, A.isAccess() ? A.Bytes.Size : 8);
  return Steps.emplace_back(std::move(Step));
}

void Builder::evict(unsigned T, CellId C) {
  if (auto Old = Threads[T].Cache.extract(C))
    Steps.push_back(cacheStep(Does::Evict, T, C, Old.mapped().Data));
}

void Builder::fetch(unsigned T, CellId C) {
  if (Threads[T].Cache.try_emplace(C, Line{llc(C).Data}).second)
    Steps.push_back(cacheStep(Does::Fetch, T, C, llc(C).Data));
}

/// For the step that has just been added.
void Builder::commit(CellId C, Value V, uint64_t Mask, unsigned Writer) {
  Word &W = llc(C);
  W.Earlier.emplace_back(W.Data, Steps.size() - 1);
  W.Data = blend(W.Data, V, Mask);
  W.Writer = Writer;
}

void Builder::writeBack(unsigned T, CellId C) {
  Line &L = Threads[T].Cache[C];
  Steps.push_back(
      cacheStep(Does::WriteBack, T, C, blend(llc(C).Data, L.Data, L.Dirty)));
  commit(C, L.Data, std::exchange(L.Dirty, 0), L.Writer);
}

void Builder::blameDirty(unsigned T, Access Bytes, WitnessStep &Step) {
  for (auto [U, Other] : llvm::enumerate(Threads)) {
    auto It = Other.Cache.find(Bytes.In);
    if (U != T && It != Other.Cache.end() &&
        !agree(It->second.Data, placed(Step.Data, Bytes),
               It->second.Dirty & bitsOf(Bytes))) {
      Step.Missed = It->second.Writer;
      Step.MissedIsDirty = true;
    }
  }
}

void Builder::read(unsigned T, const Action &A, Value Seen) {
  CellId C = A.Bytes.In;
  Word &W = llc(C);
  std::map<CellId, Line> &Cache = Threads[T].Cache;
  auto Own = Cache.find(C);
  uint64_t Dirty = Own == Cache.end() ? 0 : Own->second.Dirty;
  auto Explains = [&](Value Copy) {
    return agree(Copy, placed(Seen, A.Bytes), bitsOf(A.Bytes) & ~Dirty);
  };

  bool Hit = Own != Cache.end() && Explains(Own->second.Data);
  if (Machine != Model::Sc && !Hit && Dirty == 0) {
    auto Past = llvm::find_if(llvm::reverse(W.Earlier), [&](const auto &Old) {
      return Explains(Old.first);
    });
    if (Explains(W.Data) || Past == W.Earlier.rend()) {
      evict(T, C);
      fetch(T, C);
    } else {
      if (Own != Cache.end())
        Backdated.emplace(Past->second,
                          cacheStep(Does::Evict, T, C, Own->second.Data));
      Backdated.emplace(Past->second,
                        cacheStep(Does::Fetch, T, C, Past->first));
      Cache[C] = {Past->first};
    }
  }

  WitnessStep &Step = add(Does::Read, T, A, Seen);
  if (!Explains(W.Data))
    Step.Missed = W.Writer;
  else if (Dirty == 0)
    blameDirty(T, A.Bytes, Step);
}

void Builder::write(unsigned T, const Action &A, bool Direct) {
  CellId C = A.Bytes.In;
  Value V = Names.Values[A.Data];
  if (Fences.synchronises(A) || Machine == Model::Si || Machine == Model::Sc) {
    evict(T, C);
    add(Does::SyncWrite, T, A, V);
    commit(C, placed(V, A.Bytes), bitsOf(A.Bytes), Steps.size() - 1);
    return;
  }
  fetch(T, C);
  Line &L = Threads[T].Cache[C];
  L = {blend(L.Data, placed(V, A.Bytes), bitsOf(A.Bytes)),
       L.Dirty | bitsOf(A.Bytes), static_cast<unsigned>(Steps.size())};
  add(Does::Write, T, A, V);
  if (Direct)
    writeBack(T, C);
}

void Builder::update(unsigned T, const Action &A, const Edge &E) {
  evict(T, A.Bytes.In);
  WitnessStep &Step = add(Does::Update, T, A, Names.Values[E.Answer]);
  blameDirty(T, A.Bytes, Step);
  if (!E.Stored)
    return;
  Value New = Names.Values[E.Stored];
  Step.Stored = New;
  Step.StoredText = valueName(P, Names.Space, New, A.Bytes.Size);
  commit(A.Bytes.In, placed(New, A.Bytes), bitsOf(A.Bytes), Steps.size() - 1);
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
      add(Does::SsFence, T, Fence);
    if (!Fences.invalidatesAt(M))
      continue;
    for (auto &[C, L] : llvm::make_early_inc_range(Threads[T].Cache))
      if (L.Dirty == 0)
        evict(T, C);
    if (Shown)
      add(Does::LlFence, T, Fence);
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
  switch (A.Does) {
  case Kind::Read:
    read(T, A, Answer);
    break;
  case Kind::Write:
    write(T, A, E.What == Event::Kind::Direct);
    break;
  case Kind::Update:
    update(T, A, Along);
    break;
  case Kind::Choose:
    add(Does::Choose, T, A, Answer);
    break;
  case Kind::Spawn:
    add(Does::Spawn, T, A, Answer);
    name(Answer.Bits, Graph[Along.Child].Next.Statement.Function);
    break;
  case Kind::Join:
    add(Does::Join, T, A, Names.Values[A.Data]);
    break;
  case Kind::Free:
    add(Does::Free, T, A);
    for (Thread &Any : Threads)
      for (CellId C : Names.Space[Names.Space[A.Bytes.In].Of].Cells)
        Any.Cache.erase(C);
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

void Builder::describeFailure(const Trace &Run) {
  if (Run.Why == State::Flaw::BadLine) {
    Result.Failure = "a `bad` line holds";
    Result.Where = P.locationOf(Run.Line->Where);
    return;
  }
  Result.FailingThread = Run.Culprit;
  Result.Where = P.locationOf(Run.Last.Where);
  name(Run.Culprit, Run.Last.Statement.Function, Run.Last.Where);
  if (Run.Why == State::Flaw::Statement)
    Result.Failure = Run.Last.Text;
  else if (Run.Why == State::Flaw::NoThread)
    Result.Failure = "join of a thread that cannot be joined";
  else if (Run.Last.Does == Kind::Free)
    Result.Failure = "double free of " + nameOf(Run.Last.Bytes);
  else
    Result.Failure = "access to " + nameOf(Run.Last.Bytes) + " after its end";
}

Witness Builder::build(const Trace &Run) {
  for (auto [T, F] : llvm::enumerate(P.Processes))
    name(T, F);
  for (auto [C, V] : Run.Initial) {
    llc(C).Data = Names.Values[V];
    Steps.push_back(cacheStep(Does::Initial, 0, C, Names.Values[V]));
  }
  for (const Event &E : Run.Events) {
    if (E.What == Event::Kind::WriteBack)
      writeBack(E.Thread, E.Of);
    else if (E.What == Event::Kind::Drain)
      passMarks(E.Thread, /*MayDrain=*/true);
    else
      follow(E);
  }
  // The search lets a thread fail, or be seen, before it has passed its fences.
  for (unsigned T = 0; T != Threads.size(); ++T) {
    if (Threads[T].Waiting.empty() ||
        (Run.Why != State::Flaw::BadLine && T != Run.Culprit))
      continue;
    bool Shown = llvm::any_of(Threads[T].Waiting, [&](uint32_t M) {
      return Fences.drainsAt(Names.Marks[MarkId(M)]) &&
             isWritten(Names.Marks[MarkId(M)]);
    });
    for (auto &[C, L] : Threads[T].Cache)
      if (Shown && L.Dirty != 0)
        writeBack(T, C);
    passMarks(T, /*MayDrain=*/true);
  }
  describeFailure(Run);

  std::vector<unsigned> NewIndex;
  for (auto [I, Step] : llvm::enumerate(Steps)) {
    for (auto &Entry : llvm::make_range(Backdated.equal_range(I)))
      Result.Steps.push_back(std::move(Entry.second));
    if (Step.Missed)
      Step.Missed = NewIndex[*Step.Missed];
    if (Step.Does == Does::Spawn || Step.Does == Does::Join)
      Step.Variable = Result.Threads[Step.Data.Bits];
    NewIndex.push_back(Result.Steps.size());
    Result.Steps.push_back(std::move(Step));
  }
  return std::move(Result);
}

Witness sisd::buildWitness(const Trace &Run, const ThreadGraph &Graph,
                           const Vocabulary &Names, Model Machine,
                           const Fencing &Fences) {
  return Builder(Graph, Names, Machine, Fences).build(Run);
}
