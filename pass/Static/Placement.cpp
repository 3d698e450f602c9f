//===- Placement.cpp - Cheap fences that keep the four rules --------------===//

#include "Placement.h"

#include "MinCut.h"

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
  bool Needs : 1 = false;
  bool Raises : 1 = false;
  /// A need that comes to it is still there after it, fences aside.
  bool Passes : 1 = false;
  /// A need comes to it.
  bool IsOwing : 1 = false;

  bool leavesNeed() const { return Raises || (IsOwing && Passes); }
};

struct Region {
  unsigned First;
  unsigned Last;

  void include(Region Other) {
    First = std::min(First, Other.First);
    Last = std::max(Last, Other.Last);
  }
};

class Placer {
public:
  Placer(const FlowGraph &Steps, const Options &Opts, MinCut &Graph)
      : Steps(Steps), Opts(Opts), Chosen(Steps.size()), Graph(Graph) {}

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

  uint64_t weight(ArrayRef<ChosenFence> Fences) const {
    uint64_t Sum = 0;
    for (ChosenFence Placed : Fences)
      Sum += weigh(Placed.Step, cost(Placed.Kind));
    return Sum;
  }

private:
  struct Choice {
    bool Ss : 1 = false;
    bool Ll : 1 = false;
    bool Converted : 1 = false;
    /// The fence here was written, and commits the racy write before it.
    bool Commits : 1 = false;
    /// This is such a write.
    bool IsCommitted : 1 = false;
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

  /// A loop is taken to run eight times.
  uint64_t weigh(unsigned At, uint64_t Price) const {
    return Price >= MinCut::Never / 2 ? MinCut::Never
                                      : Price << 3 * Steps[At].LoopDepth;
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
    for (unsigned Hops = 0; Hops != 2 && Steps.next(Following).size() == 1;
         ++Hops) {
      Following = Steps.next(Following).front();
      if (Steps[Following].Does.Commits) {
        Chosen[Following].Commits = true;
        Chosen[At].IsCommitted = true;
        return true;
      }
      if (Steps[Following].Does != Event())
        break;
    }

    uint64_t ByFences = 0;
    for (unsigned Next : Steps.next(At))
      ByFences = std::min(MinCut::Never, ByFences + surcharge(Next, true));
    if (conversionPrice(At) < ByFences) {
      Chosen[At].Converted = true;
      return true;
    }
    for (unsigned Next : Steps.next(At))
      Chosen[Next].Ss = true;
    return ByFences != MinCut::Never;
  }

  Role roleOf(unsigned At, Rule Kept) const {
    const Event &Does = Steps[At].Does;
    const Choice &Here = Chosen[At];
    if (Kept == Rule::Release)
      return {.Needs = Does.RacyWrite && !Does.SsBefore,
              .Raises = Does.Writes && !Here.Converted,
              .Passes = !Does.SsBefore && !Does.RacyWrite};

    bool Exposed = !Does.LlBefore && !Here.Converted;
    bool MayBeStale = Does.RacyRead && !Does.Direct;
    bool Fenced = Does.LlBefore || Does.LlAfter;
    if (Kept == Rule::Acquire) {
      bool Needs = Exposed && (MayBeStale || Does.Reads);
      // No need gets past a read that has it, unless that becomes a syncrd.
      return {.Needs = Needs,
              .Raises = Does.RacyRead && !Does.LlAfter,
              .Passes =
                  !Fenced && (!Needs || conversionPrice(At) != MinCut::Never)};
    }
    // The llfence must come after the ssfence that commits the write. After a
    // racy read, the acquire rule asks for more than this one.
    bool Wrote =
        Does.Foreign || Here.Commits || (Does.RacyWrite && !Here.IsCommitted);
    return {.Needs = Exposed && MayBeStale,
            .Raises = Wrote && !Does.LlAfter,
            .Passes = !Fenced && !Does.RacyRead};
  }

  std::vector<Role> rolesUnder(Rule Kept) const {
    std::vector<Role> Roles(Steps.size());
    for (unsigned At = 0; At != Steps.size(); ++At)
      Roles[At] = roleOf(At, Kept);
    SmallVector<unsigned> Pending;
    for (unsigned At = 0; At != Steps.size(); ++At) {
      if (Roles[At].Raises)
        Pending.push_back(At);
      while (!Pending.empty())
        for (unsigned Next : Steps.next(Pending.pop_back_val())) {
          bool WasFollowed = Roles[Next].leavesNeed();
          Roles[Next].IsOwing = true;
          if (!WasFollowed && Roles[Next].leavesNeed())
            Pending.push_back(Next);
        }
    }
    return Roles;
  }

  /// The shortest runs of steps that no need enters or leaves.
  std::vector<Region> regionsOf(ArrayRef<Role> Roles) const {
    std::vector<Region> Regions;
    for (unsigned At = 0; At != Steps.size(); ++At) {
      if (!Roles[At].leavesNeed())
        continue;
      Region Around{At, At};
      for (unsigned Next : Steps.next(At))
        Around.include({Next, Next});
      for (; !Regions.empty() && Regions.back().Last >= Around.First;
           Regions.pop_back())
        Around.include(Regions.back());
      Regions.push_back(Around);
    }
    return Regions;
  }

  /// A step is an edge between two nodes, of which it may share the second with
  /// its only successor.
  void drawRegion(Region Part, ArrayRef<Role> Roles, bool IsSs) {
    auto In = [&](unsigned At) {
      return MinCut::FirstNode + 2 * (At - Part.First);
    };
    Graph.reset(In(Part.Last + 1));
    for (unsigned At = Part.First; At <= Part.Last; ++At) {
      Role Plays = Roles[At];
      if (Plays.IsOwing && Plays.Needs)
        Graph.connect(In(At), MinCut::Sink,
                      IsSs ? MinCut::Never : conversionPrice(At), At);
      if (!Plays.leavesNeed())
        continue;
      ArrayRef<unsigned> Following = Steps.next(At);
      unsigned Out = Following.size() == 1 ? In(Following.front()) : In(At) + 1;
      if (Plays.Raises)
        Graph.connect(MinCut::Source, Out,
                      IsSs ? conversionPrice(At) : MinCut::Never, At);
      if (Plays.IsOwing && Plays.Passes)
        Graph.connect(In(At), Out, surcharge(At, IsSs), At);
      if (Following.size() != 1)
        for (unsigned Next : Following)
          Graph.connect(Out, In(Next), MinCut::Never);
    }
  }

  std::optional<MissingFence> enforce(Rule Kept) {
    bool IsSs = Kept == Rule::Release;
    std::vector<Role> Roles = rolesUnder(Kept);
    for (Region Part : regionsOf(Roles)) {
      drawRegion(Part, Roles, IsSs);
      if (std::optional<unsigned> At = Graph.solve())
        return MissingFence{*At, IsSs ? FenceKind::Ss : FenceKind::Ll};
      Graph.forEachEdge([&](unsigned At) {
        if (!Steps[At].IsPosition)
          Chosen[At].Converted = true;
        else if (IsSs)
          Chosen[At].Ss = true;
        else
          Chosen[At].Ll = true;
      });
    }
    return std::nullopt;
  }

  const FlowGraph &Steps;
  const Options &Opts;
  std::vector<Choice> Chosen;
  MinCut &Graph;
};

} // namespace

std::variant<std::vector<ChosenFence>, MissingFence>
sisd::placeFences(const FlowGraph &Steps, const Options &Opts) {
  using enum Rule;
  static constexpr Rule Orders[][3] = {{Release, Acquire, Refresh},
                                       {Refresh, Acquire, Release}};
  std::vector<ChosenFence> Best;
  uint64_t Least = UINT64_MAX;
  MinCut Graph;
  for (ArrayRef<Rule> Order : Orders) {
    Placer Attempt(Steps, Opts, Graph);
    if (std::optional<MissingFence> Missing = Attempt.run(Order))
      return *Missing;
    std::vector<ChosenFence> Fences = Attempt.fences();
    if (uint64_t Weight = Attempt.weight(Fences); Weight < Least) {
      Least = Weight;
      Best = std::move(Fences);
    }
  }
  return Best;
}
