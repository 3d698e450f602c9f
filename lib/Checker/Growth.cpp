//===- Growth.cpp - What made a search too large --------------------------===//

#include "Growth.h"
#include "Naming.h"

#include "llvm/ADT/DenseSet.h"

using namespace sisd;

namespace {

/// Counts things by a key, and remembers one example of the commonest.
template <typename Example> struct Tally {
  void add(uint32_t Key, Example One) {
    if (uint32_t Count = ++Counts[Key]; Count > Most) {
      Most = Count;
      Commonest = One;
    }
  }

  llvm::DenseMap<uint64_t, uint32_t> Counts;
  uint32_t Most = 0;
  Example Commonest{};
};

} // namespace

Doubt sisd::explainGrowth(const ThreadGraph &Graph, const Vocabulary &Names,
                          uint64_t States) {
  // Fewer than this is not growth. The samples bound the memory spent here.
  constexpr uint32_t Many = 64;
  constexpr size_t Samples = 1U << 18;
  const Program &P = Names.P;
  const AddressSpace &Space = Names.Space;

  Tally<ObjectId> Objects;
  for (size_t I = 0; I != Space.numObjects(); ++I)
    if (ObjectId O(I); Space[O].Ordinal != 0)
      Objects.add(Space[O].From.index(), O);

  Tally<const Action *> Values;
  Tally<LocationId> Places;
  Tally<LocationId> Pauses;
  llvm::DenseSet<std::pair<uint32_t, uint32_t>> Stored;
  for (size_t I = 0; I != std::min(Graph.edges().size(), Samples); ++I) {
    const Edge &E = Graph[EdgeId(I)];
    const Action &A = Graph[E.From].Next;
    ValueId V = A.Does == Action::Kind::Write ? A.Data : E.Stored;
    if (V && Stored.insert({A.Bytes.In.index(), V.index()}).second)
      Values.add(A.Bytes.In.index(), &A);
    if (E.To && Graph[E.To].Next.isPause() && Graph[E.To].Next.Where)
      Pauses.add(Graph[E.To].Next.Where.index(), Graph[E.To].Next.Where);
    if (E.To && Graph[E.To].Parent == E.From)
      Places.add(A.Where.index(), A.Where);
  }

  auto AtLeast = [](uint32_t Count) {
    return "at least " + std::to_string(Count);
  };
  if (Objects.Most >= Many && Objects.Most >= Values.Most / 2)
    return {AtLeast(Objects.Most) + " objects are allocated here",
            P.locationOf(Space.originOf(Objects.Commonest).Where)};
  if (Values.Most >= Many) {
    const Action &A = *Values.Commonest;
    const Cell &C = Space[A.Bytes.In];
    return {"`" + variableName(P, Space, C.Of, C.Offset, C.Size) + "` takes " +
                AtLeast(Values.Most) + " values",
            P.locationOf(A.Where)};
  }
  for (const Global &G : P.Globals)
    if (Interval Domain =
            G.Domain.value_or(Interval{P.DomainLow, P.DomainHigh});
        G.Arbitrary && static_cast<uint64_t>(Domain.High) - Domain.Low >= Many)
      return {"`" + G.Name + "` may start with too many values"};
  if (States / 16 > Graph.nodes().size())
    return {"the threads interleave in too many ways"};
  if (Graph.effort() / Many > Graph.edges().size() && Pauses.Most != 0)
    return {"the loop here runs for long without touching shared memory",
            P.locationOf(Pauses.Commonest)};
  if (Places.Most >= Many &&
      Places.Most >= std::min(Graph.nodes().size(), Samples) / 16)
    return {"the code here runs with " + AtLeast(Places.Most) +
                " different values of its local variables",
            P.locationOf(Places.Commonest)};
  return {};
}
