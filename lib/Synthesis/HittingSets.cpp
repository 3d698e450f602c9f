//===- HittingSets.cpp - Cheapest sets that meet all others ---------------===//
//
// Branch and bound. A branch picks the unmet requirement with the fewest
// elements left and tries each, barring those tried before, so no set is
// reached twice.
//
// The bound is a greedy solution of the dual linear program: each unmet
// requirement in turn charges its elements as much as the poorest has left.
// What an element keeps after that is the least that choosing it would add.
//
//===----------------------------------------------------------------------===//

#include "sisd/Synthesis/HittingSets.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallBitVector.h"

using namespace sisd;
using Set = HittingSets::Set;

namespace {

class BranchAndBound {
public:
  /// Gets a hitting set and its weight, and returns whether to go on.
  using Visitor = llvm::function_ref<bool(const Set &, uint64_t)>;

  BranchAndBound(std::vector<Set> Requirements, HittingSets::Weights Weight,
                 HittingSets::Patience GoesOn)
      : Requirements(std::move(Requirements)), Weight(Weight), GoesOn(GoesOn),
        Barred(Weight.size()) {
    // Small requirements first give the best bound.
    llvm::sort(this->Requirements, [](const Set &A, const Set &B) {
      return A.size() != B.size() ? A.size() < B.size() : A < B;
    });
  }

  /// Bars each element that another can stand in for at no more weight.
  void barDominated();

  bool run(Visitor Visit) {
    return branch(
        llvm::to_vector(llvm::make_pointer_range(std::as_const(Requirements))),
        0, Visit);
  }

  /// Heavier sets are not visited.
  uint64_t Limit = UINT64_MAX;
  /// Nor, if this is set, are those with an element to spare.
  bool MinimalOnly = false;

private:
  bool branch(llvm::ArrayRef<const Set *> Unmet, uint64_t Spent, Visitor Visit);
  std::optional<uint64_t> bound(llvm::ArrayRef<const Set *> Unmet);
  bool hasSpareElement() const;

  std::vector<Set> Requirements;
  HittingSets::Weights Weight;
  HittingSets::Patience GoesOn;
  llvm::BitVector Barred;
  std::vector<uint64_t> Left;
  Set Chosen;
  uint64_t Branches = 0;
};

} // namespace

void BranchAndBound::barDominated() {
  std::vector<llvm::BitVector> Meets(Weight.size());
  for (auto [I, R] : llvm::enumerate(Requirements)) {
    for (unsigned E : R) {
      Meets[E].resize(Requirements.size());
      Meets[E].set(I);
    }
  }
  for (auto [E, Own] : llvm::enumerate(Meets)) {
    if (Own.empty())
      continue;
    for (unsigned Other : Requirements[Own.find_first()]) {
      if (Other == E || Barred[Other] || Weight[Other] > Weight[E] ||
          Own.test(Meets[Other]))
        continue;
      // Of two that are alike in every way, the first stays.
      if (Other < E || Weight[Other] != Weight[E] || Own != Meets[Other])
        Barred.set(E);
    }
  }
  for (Set &R : Requirements)
    llvm::erase_if(R, [&](unsigned E) { return Barred[E]; });
}

/// None if some requirement can no longer be met.
std::optional<uint64_t>
BranchAndBound::bound(llvm::ArrayRef<const Set *> Unmet) {
  Left.assign(Weight.begin(), Weight.end());
  uint64_t Sum = 0;
  for (const Set *R : Unmet) {
    uint64_t Charge = UINT64_MAX;
    for (unsigned E : *R)
      if (!Barred[E])
        Charge = std::min(Charge, Left[E]);
    if (Charge == UINT64_MAX)
      return std::nullopt;
    Sum += Charge;
    for (unsigned E : *R)
      Left[E] -= std::min(Charge, Left[E]);
  }
  return Sum;
}

bool BranchAndBound::hasSpareElement() const {
  llvm::SmallBitVector Needed(Chosen.size());
  for (const Set &R : Requirements) {
    auto Meets = [&](unsigned E) { return llvm::binary_search(R, E); };
    if (llvm::count_if(Chosen, Meets) == 1)
      Needed.set(llvm::find_if(Chosen, Meets) - Chosen.begin());
  }
  return !Needed.all();
}

bool BranchAndBound::branch(llvm::ArrayRef<const Set *> Unmet, uint64_t Spent,
                            Visitor Visit) {
  if (MinimalOnly && hasSpareElement())
    return true;
  if (Unmet.empty()) {
    Set Found = Chosen;
    llvm::sort(Found);
    return Visit(Found, Spent);
  }
  if (++Branches % 1024 == 0 && !GoesOn())
    return false;
  std::optional<uint64_t> Bound = bound(Unmet);
  if (!Bound || Spent + *Bound > Limit)
    return true;

  // The least weight of a set with each element, for the tightest requirement.
  llvm::SmallVector<std::pair<uint64_t, unsigned>, 16> Options;
  llvm::SmallVector<std::pair<uint64_t, unsigned>, 16> Others;
  for (const Set *R : Unmet) {
    Others.clear();
    for (unsigned E : *R)
      if (uint64_t Least = Spent + *Bound + Left[E];
          !Barred[E] && Least <= Limit)
        Others.emplace_back(Least, E);
    if (R == Unmet.front() || Others.size() < Options.size())
      std::swap(Options, Others);
  }
  llvm::sort(Options);

  bool Finished = true;
  for (auto [Least, E] : Options) {
    if (Least > Limit || !Finished)
      break;
    llvm::SmallVector<const Set *, 32> Rest;
    for (const Set *R : Unmet)
      if (!llvm::binary_search(*R, E))
        Rest.push_back(R);
    Chosen.push_back(E);
    Finished = branch(Rest, Spent + Weight[E], Visit);
    Chosen.pop_back();
    Barred.set(E);
  }
  for (auto [Least, E] : Options)
    Barred.reset(E);
  return Finished;
}

void HittingSets::require(Set Requirement) {
  llvm::erase_if(Requirements, [&](const Set &Old) {
    return std::includes(Old.begin(), Old.end(), Requirement.begin(),
                         Requirement.end());
  });
  Requirements.push_back(std::move(Requirement));
}

bool HittingSets::isHitBy(const Set &Candidate) const {
  return llvm::all_of(Requirements, [&](const Set &R) {
    return llvm::any_of(Candidate,
                        [&](unsigned E) { return llvm::binary_search(R, E); });
  });
}

std::optional<Set> HittingSets::cheapest(Weights Weight, uint64_t AtLeast,
                                         Patience GoesOn) const {
  BranchAndBound Solver(Requirements, Weight, GoesOn);
  Solver.barDominated();
  std::optional<Set> Best;
  bool IsLeast = false;
  bool Finished = Solver.run([&](const Set &Found, uint64_t Total) {
    Best = Found;
    Solver.Limit = Total - 1;
    IsLeast = Total <= AtLeast;
    return !IsLeast;
  });
  return Finished || IsLeast ? Best : std::nullopt;
}

bool HittingSets::forEachCheapest(
    Weights Weight, uint64_t Least, Patience GoesOn,
    llvm::function_ref<bool(const Set &)> Visit) const {
  BranchAndBound Solver(Requirements, Weight, GoesOn);
  Solver.Limit = Least;
  return Solver.run([&](const Set &Found, uint64_t) {
    return !isHitBy(Found) || Visit(Found);
  });
}

bool HittingSets::forEachMinimal(
    Weights Weight, Patience GoesOn,
    llvm::function_ref<bool(const Set &)> Visit) const {
  BranchAndBound Solver(Requirements, Weight, GoesOn);
  Solver.MinimalOnly = true;
  return Solver.run([&](const Set &Found, uint64_t) {
    return !isHitBy(Found) || Visit(Found);
  });
}
