//===- Jury.cpp - One fence set, several programs -------------------------===//

#include "Jury.h"

using namespace sisd;

Jury::Jury(llvm::ArrayRef<const Program *> Programs, CheckerOptions Options) {
  Options.Limits.MemoryMiB =
      std::max<uint64_t>(1, Options.Limits.MemoryMiB / Programs.size());
  for (const Program *P : Programs)
    Members.emplace_back(*P, Options);
}

Verdict Jury::check(const FenceSet &Fences, Proof *Proved, uint64_t MaxStates) {
  // A refutation costs less than a proof, and the last program to give one is
  // the likeliest to give the next.
  for (size_t Asked = 0; Asked != Members.size(); ++Asked) {
    size_t Index = (Dissenter + Asked) % Members.size();
    Verdict V =
        Members[Index].check(Fences, Index == 0 ? Proved : nullptr, MaxStates);
    if (V.isSound())
      continue;
    Dissenter = Index;
    if (V.Refutation)
      Owners[V.Refutation.get()] = Index;
    return V;
  }
  return {};
}

bool Jury::isProved(const FenceSet &Fences) const {
  return llvm::all_of(Members,
                      [&](const Checker &C) { return C.isProved(Fences); });
}

Witness Jury::explain(Counterexample &Refutation, const FenceSet &Fences,
                      const FenceSet &Shown) {
  return Members[ownerOf(Refutation)].explain(Refutation, Fences, Shown);
}

std::optional<Doubt> Jury::checkBudget(size_t ExtraBytes) const {
  return Members.front().checkBudget(ExtraBytes);
}

Statistics Jury::statistics() const {
  Statistics Total = Members.front().statistics();
  for (const Checker &C : llvm::drop_begin(Members)) {
    Statistics Own = C.statistics();
    Total.States += Own.States;
    Total.Checks += Own.Checks;
  }
  return Total;
}
