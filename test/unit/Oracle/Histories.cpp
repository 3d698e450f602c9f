//===- Histories.cpp - Robustness by listing every trace ------------------===//

#include "Histories.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/Allocator.h"

using namespace oracle;

namespace {

/// Accesses are numbered from 1, by thread and in program order. The initial
/// values are write 0.
constexpr unsigned MaxAccesses = 16;

struct History {
  Configuration Real;
  Configuration Named;

  struct Access {
    bool HasRead = false;
    bool HasWritten = false;
    uint8_t ReadsFrom = 0;
    /// Its place in its variable's write order, from 1, once it has one.
    uint8_t Rank = 0;
  };
  std::array<Access, MaxAccesses> Accesses{};
  std::array<uint8_t, MaxVariables> LastRank{};
};
static_assert(std::has_unique_object_representations_v<History>);

class Historian {
public:
  Historian(const Toy &P, Rules Under);

  std::optional<bool> isRobust(size_t MaxStates);

private:
  bool execute(History &H, unsigned Thread, unsigned Choice) const;
  void noteArrival(History &H, unsigned Variable) const;
  bool hasCycle(const History &H) const;

  const Toy &P;
  /// Each write stores its own number, and a `cas` always does.
  Toy Naming;
  Machine OnValues;
  Machine OnNames;
  struct Place {
    unsigned Thread;
    unsigned Variable;
  };
  std::vector<Place> Places = {{MaxThreads, MaxVariables}};
};

} // namespace

Historian::Historian(const Toy &P, Rules Under)
    : P(P), Naming(P), OnValues(P, Under), OnNames(Naming, Under) {
  for (auto [T, Code] : llvm::enumerate(Naming.Threads)) {
    for (Instruction &I : Code.Code) {
      if (!I.accessesMemory())
        continue;
      I.A = {.Constant = static_cast<unsigned>(Places.size())};
      I.Does = I.Does == Op::Cas ? Op::SyncWrite : I.Does;
      Places.push_back({static_cast<unsigned>(T), I.Variable});
    }
  }
}

/// Writes that were overwritten while dirty come just before the one that did
/// it.
void Historian::noteArrival(History &H, unsigned Variable) const {
  unsigned Last = H.Named.Llc[Variable];
  for (unsigned W = 1; W <= Last; ++W)
    if (H.Accesses[W].HasWritten && H.Accesses[W].Rank == 0 &&
        Places[W].Thread == Places[Last].Thread &&
        Places[W].Variable == Variable)
      H.Accesses[W].Rank = ++H.LastRank[Variable];
}

bool Historian::execute(History &H, unsigned Thread, unsigned Choice) const {
  unsigned At = H.Real.Threads[Thread].At;
  if (!OnValues.execute(H.Real, Thread, Choice))
    return false;
  const Instruction &I = P.Threads[Thread].Code[At];
  if (!I.accessesMemory())
    return true;

  uint8_t Before = H.Named.Llc[I.Variable];
  H.Named.Threads[Thread].At = At;
  OnNames.execute(H.Named, Thread);
  Control After = std::exchange(H.Named.Threads[Thread], {});
  bool Reads = I.Does == Op::Read || I.Does == Op::SyncRead;
  History::Access &Own = H.Accesses[Naming.Threads[Thread].Code[At].A.Constant];
  Own = {Reads || I.Does == Op::Cas, !Reads};
  if (Own.HasRead)
    Own.ReadsFrom = Reads ? After.Registers[I.Register] : Before;
  noteArrival(H, I.Variable);
  return true;
}

/// Every write must have reached the LLC.
bool Historian::hasCycle(const History &H) const {
  auto Precedes = [&](unsigned A, unsigned B) {
    History::Access First = H.Accesses[A];
    History::Access Second = H.Accesses[B];
    if (A == B || !(First.HasRead || First.HasWritten) ||
        !(Second.HasRead || Second.HasWritten))
      return false;
    bool Overwrites =
        Second.HasWritten && Places[A].Variable == Places[B].Variable;
    return (Places[A].Thread == Places[B].Thread && A < B) ||
           (Second.HasRead && Second.ReadsFrom == A) ||
           (Overwrites && First.HasWritten && First.Rank < Second.Rank) ||
           (Overwrites && First.HasRead &&
            H.Accesses[First.ReadsFrom].Rank < Second.Rank);
  };
  std::array<uint32_t, MaxAccesses> Reaches{};
  for (unsigned A = 1; A < Places.size(); ++A)
    for (unsigned B = 1; B < Places.size(); ++B)
      Reaches[A] |= Precedes(A, B) ? 1U << B : 0;
  for (unsigned Via = 1; Via < Places.size(); ++Via) {
    if ((Reaches[Via] >> Via & 1) != 0)
      return true;
    for (uint32_t &From : Reaches)
      From |= (From >> Via & 1) != 0 ? Reaches[Via] : 0;
  }
  return false;
}

std::optional<bool> Historian::isRobust(size_t MaxStates) {
  if (Places.size() > MaxAccesses)
    return std::nullopt;
  llvm::StringSet<llvm::BumpPtrAllocator> Seen;
  std::vector<History> Pending;
  auto Reach = [&](const History &H) {
    if (Seen.insert({reinterpret_cast<const char *>(&H), sizeof H}).second)
      Pending.push_back(H);
  };
  for (const Configuration &C : OnValues.starts())
    Reach({C, {}});

  while (!Pending.empty() && Seen.size() <= MaxStates) {
    const History From = Pending.back();
    Pending.pop_back();
    History To = From;
    auto Try = [&](bool Enabled) {
      if (Enabled)
        Reach(std::exchange(To, From));
      return Enabled;
    };
    bool Moves = false;
    for (unsigned T = 0; T < P.Threads.size(); ++T) {
      unsigned At = From.Real.Threads[T].At;
      for (unsigned V = 0; V < P.Initial.size(); ++V) {
        Try(OnValues.mayUse(From.Real, T, V) && OnValues.fetch(To.Real, T, V) &&
            OnNames.fetch(To.Named, T, V));
        Try(Machine::evict(To.Real, T, V) && Machine::evict(To.Named, T, V));
        bool Arrives = OnValues.writeBack(To.Real, T, V) &&
                       OnNames.writeBack(To.Named, T, V);
        if (Arrives)
          noteArrival(To, V);
        Moves |= Try(Arrives);
      }
      Moves |= Try(execute(To, T, 0));
      if (At != End && P.Threads[T].Code[At].Does == Op::Choose)
        Try(execute(To, T, 1));
    }
    // A trace only grows, so it is enough to look where it may end.
    if (!Moves && hasCycle(From))
      return false;
  }
  return Pending.empty() && !OnValues.HasOverflowed ? std::optional(true)
                                                    : std::nullopt;
}

std::optional<bool> oracle::isRobust(const Toy &P, Rules Under,
                                     size_t MaxStates) {
  return Historian(P, Under).isRobust(MaxStates);
}
