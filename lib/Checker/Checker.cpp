//===- Checker.cpp - Is this fence set sound? -----------------------------===//

#include "sisd/Checker/Checker.h"
#include "Prover.h"

using namespace sisd;

/// Robustness is decided by a search under SC, so it vouches for nothing else:
/// the other properties, and misuse of memory, get a search of the machine
/// itself.
Checker::Checker(const Program &P, const CheckerOptions &Options) {
  CheckerOptions Own = Options;
  Own.Wanted.Robust &= Options.Machine != Model::Sc;
  if (Own.Wanted.Robust) {
    Own.Wanted.Progress = Own.Wanted.Exit = false;
    Provers.push_back(std::make_unique<Prover>(P, Own));
    Own.Wanted = Options.Wanted;
    Own.Wanted.Robust = false;
  }
  Provers.push_back(std::make_unique<Prover>(P, Own));
  if (Provers.size() > 1) {
    Provers.front()->Partner = Provers.back().get();
    Provers.back()->Partner = Provers.front().get();
  }
}

Checker::~Checker() = default;

/// The last prover's proof is the one kept: it has seen the real caches.
Verdict Checker::check(const FenceSet &Fences, Proof *Proved,
                       uint64_t MaxStates) {
  for (const std::unique_ptr<Prover> &Each : Provers) {
    Verdict V = Each->check(Fences, Each == Provers.back() ? Proved : nullptr,
                            MaxStates);
    if (!V.isSound())
      return V;
  }
  return {};
}

bool Checker::isProved(const FenceSet &Fences) const {
  return llvm::all_of(Provers,
                      [&](const auto &Each) { return Each->isProved(Fences); });
}

Witness Checker::explain(Counterexample &Refutation, const FenceSet &Fences,
                         const FenceSet &Shown) {
  auto &Paths = static_cast<PathBundle &>(Refutation);
  Prover &Owner =
      Provers.front()->owns(Paths) ? *Provers.front() : *Provers.back();
  return Owner.explain(Paths, Fences, Shown);
}

std::optional<Doubt> Checker::checkBudget(size_t ExtraBytes) const {
  return Provers.front()->checkBudget(ExtraBytes);
}

Statistics Checker::statistics() const {
  Statistics Sum = Provers.front()->statistics();
  for (const std::unique_ptr<Prover> &Each : llvm::drop_begin(Provers))
    Sum.States += Each->statistics().States;
  return Sum;
}
