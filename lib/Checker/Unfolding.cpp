//===- Unfolding.cpp - A finite program as plain automata -----------------===//

#include "sisd/Checker/Unfolding.h"
#include "Growth.h"
#include "Naming.h"
#include "Prover.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace sisd;

namespace {

class Unfolder {
  using WordId = Unfolding::WordId;
  using StepId = Unfolding::StepId;
  using Step = Unfolding::Step;
  using Outcome = Unfolding::Outcome;
  using Does = Step::Kind;

public:
  /// \p Explored has completed its graph for \p With.
  Unfolder(Prover &Explored, const FenceSet &With)
      : Names(Explored.names()), P(Names.P), Fences(Names, Model::SiSd, With),
        Graph(Explored.graph()) {}

  std::optional<Doubt> collectWords();
  std::optional<Doubt> buildThreads();
  std::optional<Doubt> matchBadLines();

  Unfolding Result;

private:
  WordId wordOf(CellId Id);
  WordId ownWord(const std::string &Name, const std::string &Initial);
  WordId statusOf(unsigned Thread);
  unsigned indexOf(WordId W, const std::string &Text);
  unsigned indexOf(CellId C, ValueId V);

  StepId add(Step S) { return Result.Threads[Current].Steps.add(std::move(S)); }
  StepId stepOf(NodeId N);
  Outcome arriveAt(NodeId N, Outcome So);
  std::optional<Outcome> follow(NodeId From, ValueId Answer, unsigned Index);
  void pass(PassageId Passed, Outcome &So);
  StepId initialise(StepId First);
  Step translate(NodeId N);
  void translateSpawn(NodeId N, Step &S);
  void translateJoin(NodeId N, Step &S);

  Vocabulary &Names;
  const Program &P;
  Fencing Fences;
  const ThreadGraph &Graph;

  std::map<CellId, WordId> CellWords;
  std::map<std::string, WordId> OwnWords;
  /// For the word of an `x=*`: how many of its first values it may start with.
  std::map<WordId, unsigned> NumInitial;
  /// For each cell, the values in the order of its word's.
  std::map<CellId, std::vector<ValueId>> Held;
  std::map<std::pair<CellId, ValueId>, unsigned> Indices;
  std::map<std::pair<NodeId, ValueId>, EdgeId> Edges;
  /// By thread: the nodes that it may be spawned in.
  std::vector<std::vector<NodeId>> Starts;
  ThreadSet Joined = 0;
  /// Whether the order of spawns, and so a thread's number, can vary.
  bool CountsThreads = false;

  unsigned Current = 0;
  StepId Failure;
  StepId Unseen;
  std::map<NodeId, StepId> Steps;
  std::vector<NodeId> Open;
};

} // namespace

static Doubt tooLarge(const Doubt &Cause) {
  return {
      "the program is not finite, or too large to unfold within the budgets" +
          (Cause.Reason.empty() ? "" : " (" + Cause.Reason + ")"),
      Cause.Where};
}

Unfolding::WordId Unfolder::ownWord(const std::string &Name,
                                    const std::string &Initial) {
  WordId &W = OwnWords[Name];
  if (!W)
    W = Result.Words.add({Name, {Initial}});
  return W;
}

Unfolding::WordId Unfolder::statusOf(unsigned Thread) {
  return ownWord("thread " + std::to_string(Thread),
                 Thread < P.Processes.size() ? "running" : "not spawned");
}

unsigned Unfolder::indexOf(WordId W, const std::string &Text) {
  std::vector<std::string> &Values = Result.Words[W].Values;
  if (!llvm::is_contained(Values, Text))
    Values.push_back(Text);
  return llvm::find(Values, Text) - Values.begin();
}

unsigned Unfolder::indexOf(CellId C, ValueId V) {
  WordId W = wordOf(C);
  auto [Entry, IsNew] = Indices.try_emplace({C, V}, Held[C].size());
  if (IsNew) {
    Held[C].push_back(V);
    Result.Words[W].Values.push_back(
        valueName(P, Names.Space, Names.Values[V], Names.Space[C].Size));
  }
  return Entry->second;
}

Unfolding::WordId Unfolder::wordOf(CellId Id) {
  if (auto Found = CellWords.find(Id); Found != CellWords.end())
    return Found->second;
  const Cell &C = Names.Space[Id];
  if (C.Size == 0)
    return CellWords[Id] =
               Result.Words.add({"life of " + objectName(P, Names.Space, C.Of),
                                 {"alive", "ended"}});

  WordId W = CellWords[Id] =
      Result.Words.add({objectName(P, Names.Space, C.Of, C.Offset, C.Size)});
  GlobalId G = Names.Space.originOf(C.Of).Variable;
  if (!G || !P.Globals[G].Arbitrary) {
    indexOf(Id, C.Initial);
    return W;
  }
  Interval Domain =
      P.Globals[G].Domain.value_or(Interval{P.DomainLow, P.DomainHigh});
  for (int64_t Number : llvm::seq_inclusive(Domain.Low, Domain.High))
    indexOf(Id, Names.Values.intern({static_cast<uint64_t>(Number)}));
  NumInitial[W] = Held[Id].size();
  return W;
}

std::optional<Doubt> Unfolder::collectWords() {
  using Kind = Action::Kind;
  for (const Node &N : Graph.nodes()) {
    const Action &A = N.Next;
    if (A.Does == Kind::Unsupported)
      return Doubt{A.Text.str(), P.locationOf(A.Where)};
    if (A.isAccess() && A.Bytes.Size != Names.Space[A.Bytes.In].Size)
      return Doubt{"`" + Result.Words[wordOf(A.Bytes.In)].Name +
                       "` is accessed both as a whole and in parts",
                   P.locationOf(A.Where)};
    if (A.Bytes.In)
      wordOf(A.Bytes.In);
    if (A.Does == Kind::Write)
      indexOf(A.Bytes.In, A.Data);
    if (A.Does == Kind::Join)
      Joined |= only(A.Data.index());
  }

  Starts.resize(P.Processes.size());
  for (EdgeId Id : Graph.edges().ids()) {
    const Edge &E = Graph[Id];
    Edges[{E.From, E.Answer}] = Id;
    if (E.Stored)
      indexOf(Graph[E.From].Next.Bytes.In, E.Stored);
    if (!E.Child)
      continue;
    CountsThreads |= static_cast<bool>(E.Sibling);
    Starts.resize(std::max<size_t>(Starts.size(), E.Answer.index() + 1));
    if (!llvm::is_contained(Starts[E.Answer.index()], E.Child))
      Starts[E.Answer.index()].push_back(E.Child);
  }
  return std::nullopt;
}

Unfolding::StepId Unfolder::stepOf(NodeId N) {
  StepId &Known = Steps[N];
  if (!Known) {
    Known = add({});
    Open.push_back(N);
  }
  return Known;
}

void Unfolder::pass(PassageId Passed, Outcome &So) {
  uint8_t Sum = Fences.effectOf(Passed);
  if ((Sum & FenceEffect::InvalidateAgain) != 0) {
    So.Fences.push_back(FenceKind::Full);
    return;
  }
  if ((Sum & FenceEffect::Invalidate) != 0)
    So.Fences.push_back(FenceKind::Ll);
  if ((Sum & FenceEffect::Drain) != 0)
    So.Fences.push_back(FenceKind::Ss);
}

/// Goes on over pauses that nothing looks at. They may form a cycle.
Unfolding::Outcome Unfolder::arriveAt(NodeId N, Outcome So) {
  constexpr unsigned MostPauses = 16;
  for (unsigned I = 0; I != MostPauses; ++I) {
    const Node &Here = Graph[N];
    if (Here.Next.Does != Action::Kind::Skip || Here.Next.View != 0 ||
        !Here.LastEdge || !Graph[Here.LastEdge].To)
      break;
    pass(Graph[Here.LastEdge].Passed, So);
    N = Graph[Here.LastEdge].To;
  }
  So.To = Graph[N].Next.Does == Action::Kind::Fail ? Failure : stepOf(N);
  return So;
}

/// None if the thread does not go on with that answer.
std::optional<Unfolding::Outcome> Unfolder::follow(NodeId From, ValueId Answer,
                                                   unsigned Index) {
  Outcome So{.Answer = Index, .Stored = Index, .To = Unseen};
  auto Found = Edges.find({From, Answer});
  if (Found == Edges.end())
    return So;
  const Edge &E = Graph[Found->second];
  if (!E.To)
    return std::nullopt;
  if (E.Stored)
    So.Stored = indexOf(Graph[From].Next.Bytes.In, E.Stored);
  pass(E.Passed, So);
  return arriveAt(E.To, So);
}

static std::string spawnedIn(size_t Start) {
  return "spawned in way " + std::to_string(Start + 1);
}

static std::string endedWith(ValueId Returned) {
  return "ended in way " + std::to_string(Returned.index());
}

void Unfolder::translateSpawn(NodeId N, Step &S) {
  if (CountsThreads) {
    S.Does = Does::Update;
    S.On = ownWord("threads", std::to_string(P.Processes.size()));
  }
  for (EdgeId Id = Graph[N].LastEdge; Id; Id = Graph[Id].Sibling) {
    const Edge &E = Graph[Id];
    unsigned New = E.Answer.index();
    std::optional<Outcome> Then = follow(N, E.Answer, 0);
    if (!Then || !E.Child)
      continue;
    size_t Start = llvm::find(Starts[New], E.Child) - Starts[New].begin();
    Outcome So{.To = add({.Does = Does::Write,
                          .Sync = true,
                          .On = statusOf(New),
                          .Written = indexOf(statusOf(New), spawnedIn(Start)),
                          .Statement = S.Statement,
                          .Where = S.Where,
                          .Outcomes = {*Then}})};
    if (CountsThreads) {
      So.Answer = indexOf(S.On, std::to_string(New));
      So.Stored = indexOf(S.On, std::to_string(New + 1));
    }
    S.Outcomes.push_back(So);
  }
}

void Unfolder::translateJoin(NodeId N, Step &S) {
  unsigned Other = Graph[N].Next.Data.index();
  S.Does = Does::Update;
  S.On = statusOf(Other);
  unsigned Gone = indexOf(S.On, "joined");
  S.Outcomes.push_back({.Answer = Gone, .Stored = Gone, .To = Failure});
  if (Other >= P.Processes.size())
    S.Outcomes.push_back({.To = Failure});
  for (EdgeId Id = Graph[N].LastEdge; Id; Id = Graph[Id].Sibling) {
    ValueId Returned = Graph[Id].Answer;
    if (auto So = follow(N, Returned, indexOf(S.On, endedWith(Returned)))) {
      So->Stored = Gone;
      S.Outcomes.push_back(*So);
    }
  }
}

Unfolding::Step Unfolder::translate(NodeId N) {
  using Kind = Action::Kind;
  const Action &A = Graph[N].Next;
  Step S{.Does = Does::Choose,
         .On = A.Bytes.In ? wordOf(A.Bytes.In) : WordId(),
         .View = A.View,
         .Statement = A.Statement,
         .Where = A.Where};
  auto Allow = [&](ValueId Answer, unsigned Index) {
    if (std::optional<Outcome> So = follow(N, Answer, Index))
      S.Outcomes.push_back(*So);
  };
  auto Before = [&](Step First) {
    First.Sync = true;
    First.Statement = A.Statement;
    First.Where = A.Where;
    First.Outcomes.insert(First.Outcomes.begin(), {.To = add(S)});
    return First;
  };

  switch (A.Does) {
  case Kind::Skip:
    Allow(ValueId(0), 0);
    break;
  case Kind::Identify:
    Allow(ValueId(Current), 0);
    break;
  case Kind::Choose:
    for (uint64_t Low = Names.Values[A.Data].Bits, I = 0;
         I <= Names.Values[A.Limit].Bits - Low; ++I)
      Allow(Names.Values.intern({Low + I}), I);
    break;
  case Kind::Read:
  case Kind::Update:
    S.Does = A.Does == Kind::Read ? Does::Read : Does::Update;
    S.Sync = Fences.synchronises(A);
    for (auto [Index, V] : llvm::enumerate(Held[A.Bytes.In]))
      Allow(V, Index);
    break;
  case Kind::Write:
    S.Does = Does::Write;
    S.Sync = Fences.synchronises(A);
    S.Written = indexOf(A.Bytes.In, A.Data);
    Allow(ValueId(0), 0);
    break;
  case Kind::Free:
    S.Does = Does::Update;
    Allow(ValueId(0), 0);
    S.Outcomes.push_back({.Answer = 1, .To = Failure});
    for (Outcome &So : S.Outcomes)
      So.Stored = 1;
    break;
  case Kind::Spawn:
    translateSpawn(N, S);
    break;
  case Kind::Join:
    translateJoin(N, S);
    break;
  case Kind::Done:
  case Kind::Stop:
  case Kind::Fail:
  case Kind::Unsupported:
    S.Does = Does::Stop;
    if (A.Does == Kind::Done && (Joined & only(Current)) != 0)
      return Before({.Does = Does::Write,
                     .On = statusOf(Current),
                     .Written = indexOf(statusOf(Current), endedWith(A.Data))});
  }

  // A life has a word only if some thread ends it.
  if (A.isAccess() && CellWords.contains(Names.Space[A.Bytes.In].Life))
    return Before({.Does = Does::Read,
                   .On = wordOf(Names.Space[A.Bytes.In].Life),
                   .Outcomes = {{.Answer = 1, .To = Failure}}});
  return S;
}

/// An `x=*` that later takes further values cannot start with any of its own.
/// The first process chooses for it, and the others wait until it has.
Unfolding::StepId Unfolder::initialise(StepId First) {
  if (NumInitial.empty())
    return First;
  Step Signal{.Does = Current == 0 ? Does::Write : Does::Read,
              .Sync = true,
              .On = ownWord("initialised", "0")};
  Signal.Written = indexOf(Signal.On, "1");
  Signal.Outcomes = {{.Answer = 1, .Fences = {FenceKind::Ll}, .To = First}};
  First = add(Signal);
  if (Current != 0)
    return First;
  for (auto [W, Count] : NumInitial) {
    Step Choice{.Does = Does::Choose};
    for (unsigned Index : llvm::seq(Count))
      Choice.Outcomes.push_back({.Answer = Index,
                                 .To = add({.Does = Does::Write,
                                            .Sync = true,
                                            .On = W,
                                            .Written = Index,
                                            .Outcomes = {{.To = First}}})});
    First = add(Choice);
  }
  return First;
}

std::optional<Doubt> Unfolder::buildThreads() {
  std::erase_if(NumInitial, [&](const auto &Entry) {
    Unfolding::Word &W = Result.Words[Entry.first];
    return W.Arbitrary = W.Values.size() == Entry.second;
  });
  size_t Size = 0;
  for (Current = 0; Current != Starts.size(); ++Current) {
    Unfolding::Thread &T = Result.Threads.emplace_back();
    Steps.clear();
    Failure = add({.Does = Does::Fail});
    Unseen = add({.Does = Does::Unseen});
    if (Current < P.Processes.size()) {
      // A fence before the first access does nothing.
      T.First = initialise(arriveAt(Graph.roots()[Current], {}).To);
    } else {
      Step Wait{.Does = Does::Read, .Sync = true, .On = statusOf(Current)};
      for (auto [Index, Start] : llvm::enumerate(Starts[Current]))
        Wait.Outcomes.push_back(
            arriveAt(Start, {.Answer = indexOf(Wait.On, spawnedIn(Index)),
                             .Fences = {FenceKind::Ll}}));
      T.First = add(Wait);
    }

    while (!Open.empty()) {
      NodeId N = Open.back();
      Open.pop_back();
      Step Translated = translate(N);
      Size += Translated.Outcomes.size();
      if (Size > Unfolding::MaxSize)
        return tooLarge(explainGrowth(Graph, Names));
      T.Steps[Steps[N]] = std::move(Translated);
    }
  }
  return std::nullopt;
}

/// Tries each way to pick a view, or none, for each thread.
std::optional<Doubt> Unfolder::matchBadLines() {
  std::vector<std::vector<unsigned>> Views;
  size_t Ways = 1;
  for (const Unfolding::Thread &T : Result.Threads) {
    std::vector<unsigned> &Own = Views.emplace_back();
    for (const Step &S : T.Steps)
      Own.push_back(S.View);
    llvm::sort(Own);
    Own.erase(llvm::unique(Own), Own.end());
    Ways *= Own.size();
    if (Ways > Unfolding::MaxSize)
      return tooLarge({"the `bad` lines look at too many states",
                       P.locationOf(P.Bad.front().Where)});
  }

  std::vector<unsigned> Picked(Views.size());
  auto Match = [&] {
    return Names.matchBadLines([&](unsigned T) { return Picked[T]; });
  };
  auto IsNeeded = [&](unsigned &View) {
    llvm::SaveAndRestore Anywhere(View, 0U);
    return Anywhere.get() == 0 || Match().Line == nullptr ||
           Match().Trouble != Fault::None;
  };
  for (size_t Way = 0; Way != Ways; ++Way) {
    for (size_t T = 0, Rest = Way; T != Views.size(); Rest /= Views[T++].size())
      Picked[T] = Views[T][Rest % Views[T].size()];
    auto [Line, Trouble] = Match();
    if (Line != nullptr && Trouble != Fault::None)
      return Doubt{"the `bad` line has no value for some registers",
                   P.locationOf(Line->Where)};
    if (Line != nullptr && llvm::all_of(Picked, IsNeeded))
      Result.Forbidden.push_back(Picked);
  }
  return std::nullopt;
}

std::variant<Unfolding, Doubt>
sisd::unfold(const Program &P, const FenceSet &With, const Budget &Limits) {
  std::optional<Prover> Explorer;
  auto IsSmall = [&](const Statistics &) {
    return Explorer->graph().edges().size() <= Unfolding::MaxSize;
  };
  Explorer.emplace(P, CheckerOptions{.Limits = Limits, .Monitor = IsSmall});
  if (!Explorer->completeGraph(With))
    return tooLarge(explainGrowth(Explorer->graph(), Explorer->names()));

  Unfolder U(*Explorer, With);
  for (auto Stage : {&Unfolder::collectWords, &Unfolder::buildThreads,
                     &Unfolder::matchBadLines})
    if (std::optional<Doubt> Obstacle = (U.*Stage)())
      return *Obstacle;
  return std::move(U.Result);
}
