//===- Trial.cpp - A seed's program, and its right verdicts ---------------===//

#include "Trial.h"

#include "llvm/ADT/STLExtras.h"

using namespace bytes;

/// Whether a property fails, whatever the program claims.
static std::optional<bool> failsAnyway(const Code &P, const Behaviour &Does,
                                       const Question &Asked, Effort Spent) {
  if (Does.Misuses || (Asked.Assertions && Does.FailsAssertion))
    return true;
  std::optional<bool> Ends =
      Asked.Progress ? makesProgress(P, Asked.Under, Spent) : true;
  if (Ends == false)
    return true;
  std::optional<bool> Robust =
      Asked.Robust ? isRobust(P, Asked.Under, Spent) : true;
  if (Robust == false)
    return true;
  return Ends && Robust ? std::optional(false) : std::nullopt;
}

static bool failsClaim(const Claim &Claimed, const Behaviour &Does,
                       const Question &Asked) {
  return Asked.Assertions && llvm::any_of(Does.Results, [&](const Result &R) {
           return Claimed.rejects(R);
         });
}

std::optional<bool> bytes::isViolated(const Code &P, const Question &Asked,
                                      Effort Spent) {
  std::optional<Behaviour> Does = explore(P, Asked.Under, Spent);
  if (!Does || (Does->Unobservable & P.Claimed.Observed) != 0)
    return std::nullopt;
  if (failsClaim(P.Claimed, *Does, Asked))
    return true;
  return failsAnyway(P, *Does, Asked, Spent);
}

/// An index into \p Percents, each with that chance.
static unsigned roll(Random &Dice, std::initializer_list<unsigned> Percents) {
  unsigned Index = 0;
  for (unsigned Left = Dice.below(100); Left >= Percents.begin()[Index];)
    Left -= Percents.begin()[Index++];
  return Index;
}

static Question randomQuestion(Random &Dice) {
  auto Under = static_cast<Rules>(roll(Dice, {40, 12, 12, 4, 16, 16}));
  // A bit for each property.
  unsigned Set = 1 + roll(Dice, {52, 14, 12, 10, 6, 2, 4});
  return {Under, (Set & 1) != 0, (Set & 2) != 0, (Set & 4) != 0};
}

/// The registers that some instruction sets, and that are always initialised.
static unsigned observable(const Code &P, const Behaviour &Does) {
  unsigned Set = 0;
  for (auto [T, Body] : llvm::enumerate(P.Threads))
    for (const Instruction &I : Body)
      if (I.Register < NumDataRegisters &&
          llvm::is_contained(
              {Op::Read, Op::CompareExchange, Op::Exchange, Op::Add}, I.Does))
        Set |= 1U << (T * NumDataRegisters + I.Register);
  return Set & ~Does.Unobservable;
}

static std::vector<Claim> claimsFor(Random &Dice, unsigned Observed,
                                    const Behaviour &Does,
                                    const Behaviour &Sc) {
  std::vector<Result> All(Does.Results.begin(), Does.Results.end());
  std::vector<Result> Weak;
  std::ranges::set_difference(All, Sc.Results, std::back_inserter(Weak));

  std::vector<Claim> Claims = {{Observed, All, /*ListsBad=*/false}};
  for (unsigned Left = 3; Left != 0 && !Weak.empty(); --Left) {
    auto Chosen = Weak.begin() + Dice.below(Weak.size());
    Claims.push_back({Observed, {*Chosen}});
    Weak.erase(Chosen);
  }
  // The pieces of a copy give even SC results that are easy to miss.
  if (!All.empty() && Claims.size() < 3)
    Claims.push_back({Observed, {Dice.pick(All)}});
  return Claims;
}

Trial bytes::drawTrial(Random &Dice, Style Wanted, size_t MaxStates) {
  Question Asked = randomQuestion(Dice);
  Wanted.Is =
      static_cast<Shape>(Asked.Progress ? roll(Dice, {80, 16, 0, 4})
                                        : roll(Dice, {58, 24, 3, 9, 6}));
  Wanted.Waits = Asked.Progress ? 60 : 6;
  // A weak program is never robust, so robustness needs more of the others.
  bool MustBeWeak = Asked.Under != Rules::Sc && Wanted.Is != Shape::Dangling &&
                    Dice.percent(Asked.Robust || Asked.Progress ? 40 : 90);
  Wanted.Fences = MustBeWeak ? 20 : 55;
  Effort Spent = {MaxStates};

  for (unsigned Attempt = 1;; ++Attempt) {
    // Some shapes have no weak program under some models.
    if (Attempt % 8 == 0)
      Wanted.Is = Shape::Cycle;
    Code P = randomCode(Dice, Wanted);
    std::optional<Behaviour> Sc = explore(P, Rules::Sc, {MaxStates / 4});
    if (!Sc || (Sc->Results.empty() && !Sc->Misuses && Dice.percent(90)))
      continue;
    std::optional<Behaviour> Does =
        Asked.Under == Rules::Sc ? Sc : explore(P, Asked.Under, Spent);
    if (!Does || Does->Results.size() > 63 || (MustBeWeak && Does == Sc))
      continue;
    std::optional<bool> Fails = failsAnyway(P, *Does, Asked, Spent);
    if (!Fails)
      continue;

    unsigned Observed = observable(P, *Does);
    Trial Found = {Asked, P, Does != Sc};
    Found.LikeSc = {
        Observed, {Sc->Results.begin(), Sc->Results.end()}, /*ListsBad=*/false};
    if (Does->Misuses) {
      // A checker that missed the misuse could still be right by failing a
      // claim.
      Found.LikeSc = {};
      Found.Claims = {{{}, true}};
      return Found;
    }
    for (const Claim &C : claimsFor(Dice, Observed, *Does, *Sc))
      if (Found.Claims.empty() || Asked.Assertions)
        Found.Claims.emplace_back(C, *Fails || failsClaim(C, *Does, Asked));
    return Found;
  }
}

static void dropLastThread(Code &P) {
  P.Threads.pop_back();
  unsigned Last = P.Threads.size();
  P.Claimed.Observed &= (1U << Last * NumDataRegisters) - 1;
  for (auto [T, Body] : llvm::enumerate(P.Threads))
    for (size_t I = Body.size(); I-- > 0;)
      if ((Body[I].Does == Op::Spawn || Body[I].Does == Op::Join) &&
          Body[I].Target == Last)
        P.erase(T, I);
}

Code bytes::shrink(Code P, llvm::function_ref<bool(const Code &)> Fails) {
  bool HasShrunk = true;
  auto Try = [&](auto Change) {
    Code Smaller = P;
    Change(Smaller);
    if (Smaller.text() != P.text() && Fails(Smaller)) {
      P = Smaller;
      HasShrunk = true;
    }
  };
  while (std::exchange(HasShrunk, false)) {
    Try([](Code &Q) { Q.Claimed = {}; });
    Try([](Code &Q) { Q.Initial = {}; });
    for (size_t I = P.Claimed.Listed.size(); I-- > 0;)
      Try([&](Code &Q) {
        Q.Claimed.Listed.erase(Q.Claimed.Listed.begin() + I);
      });
    for (unsigned R = 0; R < Result().size(); ++R)
      Try([&](Code &Q) { Q.Claimed.Observed &= ~(1U << R); });
    for (unsigned T = 0; T < P.Threads.size(); ++T)
      for (size_t I = P.Threads[T].size(); I-- > 0;)
        Try([&](Code &Q) { Q.erase(T, I); });
    if (P.Threads.size() > 1)
      Try(dropLastThread);
  }
  return P;
}
