//===- Placement.cpp - Cheap fences that keep the four rules --------------===//

#include "Placement.h"

#include "MinCut.h"

#include "llvm/ADT/DenseSet.h"

using namespace llvm;
using namespace sisd;

std::string MissingFence::message() const {
  return ("the static strategy needs an " + nameOf(Kind) +
          " for this, and the costs or 'only' allow none")
      .str();
}

namespace {

enum class Rule : uint8_t { Release, Acquire, Refresh };

/// How one rule sees an event.
struct Role {
  /// No path may lead from an event that raises the need to one that has it.
  bool Needs = false;
  bool Raises = false;
  bool Clears = false;
};

class Placer {
public:
  Placer(ArrayRef<FlowStep> Steps, const Options &Opts)
      : Steps(Steps), Opts(Opts), Chosen(Steps.size()) {}

  std::optional<MissingFence> run(ArrayRef<Rule> Order) {
    Model Machine = Opts.Checker.Machine;
    if (delaysWrites(Machine))
      for (unsigned At = 0; At != Steps.size(); ++At)
        if (!commit(At))
          return MissingFence{At, FenceKind::Ss};
    for (Rule Kept : Order)
      if (Kept == Rule::Release ? delaysWrites(Machine)
                                : keepsStaleCopies(Machine))
        if (std::optional<MissingFence> Missing = enforce(Kept))
          return Missing;
    return std::nullopt;
  }

  std::vector<ChosenFence> fences() const {
    std::vector<ChosenFence> Fences;
    for (unsigned At = 0; At != Steps.size(); ++At) {
      const Choice &Here = Chosen[At];
      if (Here.Converted)
        Fences.push_back({At, conversionOf(At)});
      if ((Here.Ss || Here.Ll) &&
          price(Here.Ss, Here.Ll) == cost(FenceKind::Full)) {
        Fences.push_back({At, FenceKind::Full});
        continue;
      }
      if (Here.Ss)
        Fences.push_back({At, FenceKind::Ss});
      if (Here.Ll)
        Fences.push_back({At, FenceKind::Ll});
    }
    return Fences;
  }

  uint64_t weight() const {
    uint64_t Sum = 0;
    for (ChosenFence Placed : fences())
      Sum += weigh(Placed.Step, cost(Placed.Kind));
    return Sum;
  }

private:
  struct Choice {
    bool Ss = false;
    bool Ll = false;
    bool Converted = false;
    /// The fence here was written, and commits the racy write before it.
    bool Commits = false;
  };

  uint64_t cost(FenceKind Kind) const {
    std::optional<unsigned> Cost = Opts.Goal.Costs[static_cast<size_t>(Kind)];
    return Cost ? *Cost : MinCut::Never;
  }

  /// Of the cheapest fences that do this much at one position.
  uint64_t price(bool Ss, bool Ll) const {
    return std::min(cost(FenceKind::Full), (Ss ? cost(FenceKind::Ss) : 0) +
                                               (Ll ? cost(FenceKind::Ll) : 0));
  }

  /// A loop is taken to run eight times, up to three loops deep.
  uint64_t weigh(unsigned At, uint64_t Price) const {
    return Price >= MinCut::Never / 2
               ? MinCut::Never
               : Price << 3 * std::min(Steps[At].LoopDepth, 3U);
  }

  /// What one more half of a fence adds at the step \p At.
  uint64_t surcharge(unsigned At, bool IsSs) const {
    const Choice &Here = Chosen[At];
    if (!Steps[At].IsPosition)
      return MinCut::Never;
    return weigh(At, price(Here.Ss || IsSs, Here.Ll || !IsSs) -
                         price(Here.Ss, Here.Ll));
  }

  FenceKind conversionOf(unsigned At) const {
    const Event &Does = Steps[At].Does;
    return Does.Writes || Does.RacyWrite ? FenceKind::SyncWr
                                         : FenceKind::SyncRd;
  }

  uint64_t conversionPrice(unsigned At) const {
    return Steps[At].Does.Convertible ? weigh(At, cost(conversionOf(At)))
                                      : MinCut::Never;
  }

  /// Returns false if the rule cannot be kept at this step.
  bool commit(unsigned At) {
    const FlowStep &Write = Steps[At];
    if (!Write.Does.RacyWrite || Write.Does.Direct)
      return true;
    unsigned Following = At;
    for (unsigned Hops = 0; Hops != 2 && Steps[Following].Next.size() == 1;
         ++Hops) {
      Following = Steps[Following].Next.front();
      if (Steps[Following].Does.Commits) {
        Chosen[Following].Commits = true;
        Committed.insert(At);
        return true;
      }
      if (Steps[Following].Does != Event())
        break;
    }

    uint64_t ByFences = 0;
    for (unsigned Next : Write.Next)
      ByFences = std::min(MinCut::Never, ByFences + surcharge(Next, true));
    if (conversionPrice(At) < ByFences) {
      Chosen[At].Converted = true;
      return true;
    }
    for (unsigned Next : Write.Next)
      Chosen[Next].Ss = true;
    return ByFences != MinCut::Never;
  }

  Role roleOf(unsigned At, Rule Kept) const {
    const Event &Does = Steps[At].Does;
    const Choice &Here = Chosen[At];
    if (Kept == Rule::Release)
      return {.Needs = Does.RacyWrite && !Does.SsBefore,
              .Raises = Does.Writes && !Here.Converted,
              .Clears = Does.SsBefore || Does.RacyWrite};

    bool Exposed = !Does.LlBefore && !Here.Converted;
    bool MayBeStale = Does.RacyRead && !Does.Direct;
    bool Fenced = Does.LlBefore || Does.LlAfter;
    if (Kept == Rule::Acquire)
      return {.Needs = Exposed && (MayBeStale || Does.Reads),
              .Raises = Does.RacyRead && !Does.LlAfter,
              .Clears = Fenced};
    // The llfence must come after the ssfence that commits the write. After a
    // racy read, the acquire rule asks for more than this one.
    bool Wrote = Does.Foreign || Here.Commits ||
                 (Does.RacyWrite && !Committed.contains(At));
    return {.Needs = Exposed && MayBeStale,
            .Raises = Wrote && !Does.LlAfter,
            .Clears = Fenced || Does.RacyRead};
  }

  std::optional<MissingFence> enforce(Rule Kept) {
    bool IsSs = Kept == Rule::Release;
    auto In = [](unsigned At) { return MinCut::FirstNode + 2 * At; };
    auto Out = [&](unsigned At) { return In(At) + 1; };
    MinCut Graph(In(Steps.size()));
    for (unsigned At = 0; At != Steps.size(); ++At) {
      Role Plays = roleOf(At, Kept);
      uint64_t ToSink = IsSs ? MinCut::Never : conversionPrice(At);
      if (Plays.Needs)
        Graph.connect(In(At), MinCut::Sink, ToSink, At);
      if (Plays.Raises)
        Graph.connect(MinCut::Source, Out(At),
                      IsSs ? conversionPrice(At) : MinCut::Never, At);
      if (!Plays.Clears && !(Plays.Needs && ToSink == MinCut::Never))
        Graph.connect(In(At), Out(At), surcharge(At, IsSs), At);
      for (unsigned Next : Steps[At].Next)
        Graph.connect(Out(At), In(Next), MinCut::Never);
    }

    if (std::optional<unsigned> At = Graph.solve())
      return MissingFence{*At, IsSs ? FenceKind::Ss : FenceKind::Ll};
    for (unsigned At : Graph.edges()) {
      if (!Steps[At].IsPosition)
        Chosen[At].Converted = true;
      else if (IsSs)
        Chosen[At].Ss = true;
      else
        Chosen[At].Ll = true;
    }
    return std::nullopt;
  }

  ArrayRef<FlowStep> Steps;
  const Options &Opts;
  std::vector<Choice> Chosen;
  /// The racy writes that a written fence commits.
  DenseSet<unsigned> Committed;
};

} // namespace

std::variant<std::vector<ChosenFence>, MissingFence>
sisd::placeFences(ArrayRef<FlowStep> Steps, const Options &Opts) {
  using enum Rule;
  static constexpr Rule Orders[][3] = {{Release, Acquire, Refresh},
                                       {Refresh, Acquire, Release}};
  std::vector<ChosenFence> Best;
  uint64_t Least = UINT64_MAX;
  for (ArrayRef<Rule> Order : Orders) {
    Placer Attempt(Steps, Opts);
    if (std::optional<MissingFence> Missing = Attempt.run(Order))
      return *Missing;
    if (uint64_t Weight = Attempt.weight(); Weight < Least) {
      Least = Weight;
      Best = Attempt.fences();
    }
  }
  return Best;
}
