//===- Generator.cpp - Seeded random programs -----------------------------===//

#include "Generator.h"

#include "llvm/ADT/STLExtras.h"

#include <set>

using namespace oracle;

namespace {

using Observations = std::vector<Observation>;

/// Writes one thread. Reorderings show between accesses to different words, so
/// it mostly moves on to another word, and reads into a fresh register. In a
/// crowded program, threads instead write different values to the same words.
class ThreadWriter {
public:
  ThreadWriter(Random &Dice, const Toy &P, bool Crowded)
      : Dice(Dice), P(P), Crowded(Crowded),
        Variable(Dice.below(P.Initial.size())) {}

  Thread write(unsigned Accesses);

private:
  Instruction access();
  Instruction other();
  Term term();
  unsigned lastRegister() const {
    return Loaded == 0 ? 0 : (Loaded - 1) % NumRegisters;
  }

  Random &Dice;
  const Toy &P;
  bool Crowded;
  unsigned Variable;
  unsigned Loaded = 0;
};

} // namespace

Term ThreadWriter::term() {
  if (Loaded != 0 && Dice.percent(25))
    return {lastRegister(), Dice.below(P.Modulus)};
  return {.Constant = !Crowded && Dice.percent(60) ? 1 : Dice.below(P.Modulus)};
}

Instruction ThreadWriter::access() {
  if (Dice.percent(Crowded ? 45 : 85))
    Variable = (Variable + 1) % P.Initial.size();
  unsigned Roll = Dice.below(100);
  if (Roll < (Crowded ? 38 : 47))
    return {Op::Read, Variable, Loaded++ % NumRegisters};
  if (Roll < 92)
    return {Roll < 84 ? Op::Write : Op::SyncWrite, Variable, 0, term()};
  return {Op::Cas, Variable, 0, Dice.percent(60) ? Term() : term(), term()};
}

Instruction ThreadWriter::other() {
  unsigned Roll = Dice.below(100);
  if (Roll < 38)
    return {Dice.pick(std::array{Op::Fence, Op::SsFence, Op::LlFence})};
  if (Roll < 50)
    return {Op::Assign, 0, Dice.below(NumRegisters), term()};
  if (Roll < 57)
    return {Op::Choose, 0, Loaded++ % NumRegisters};
  if (Roll < 62)
    return {Op::Jump};
  return {.Does = Dice.percent(50) ? Op::IfEqual : Op::IfUnequal,
          .A = {lastRegister()},
          .B = {.Constant = Dice.below(2)}};
}

Thread ThreadWriter::write(unsigned Accesses) {
  Thread T;
  for (unsigned I = 0; I < Accesses; ++I) {
    T.Code.push_back(access());
    while (Dice.percent(25))
      T.Code.push_back(other());
  }
  for (auto [Index, I] : llvm::enumerate(T.Code)) {
    auto OrEnd = [&](size_t To) { return To == T.Code.size() ? End : To; };
    I.Next = OrEnd(Index + 1);
    // A spin loop, or a branch to anywhere.
    if (I.branches())
      I.Target = I.Does != Op::Jump && Dice.percent(30)
                     ? Index - 1
                     : OrEnd(Dice.below(T.Code.size() + 1));
  }
  return T;
}

Toy oracle::randomCode(Random &Dice) {
  Toy P;
  bool Crowded = Dice.percent(40);
  P.Modulus = Crowded ? NumValues : 3;
  P.Initial.resize(Dice.percent(75) ? 2 : Crowded ? 1 : 3, 0);
  for (std::optional<unsigned> &Value : P.Initial)
    if (Dice.percent(12))
      Value = Dice.percent(60) ? std::nullopt : std::optional(2U);

  unsigned Threads = Dice.percent(60) ? 2 : 3;
  unsigned Labels = 0;
  while (P.Threads.size() < Threads) {
    unsigned Accesses = (Threads == 2 ? 2 : 1) + Dice.below(3);
    P.Threads.push_back(ThreadWriter(Dice, P, Crowded).write(Accesses));
    for (Instruction &I : P.Threads.back().Code)
      I.Label = "L" + std::to_string(++Labels);
  }
  return P;
}

static bool anyHolds(const Conjunction &Line, const Observations &Among) {
  return llvm::any_of(Among,
                      [&](const Observation &O) { return holds(Line, O); });
}

static Conjunction exactly(const Toy &P, const Observation &Seen) {
  Conjunction Line;
  for (unsigned T = 0; T < P.Threads.size(); ++T) {
    Line.push_back({Atom::IsAt, T, 0, Seen[T].At});
    for (unsigned R = 0; R < NumRegisters; ++R)
      Line.push_back({Atom::Holds, T, R, Seen[T].Registers[R]});
  }
  return Line;
}

/// A line that holds for \p Seen and for none of \p Excluded, which does not
/// contain it. It says little more than it must.
static Conjunction lineFor(Random &Dice, const Toy &P, const Observation &Seen,
                           const Observations &Excluded) {
  Conjunction Line = exactly(P, Seen);
  // With nothing to exclude, a longer line is harder to reach.
  unsigned Eagerness = Excluded.empty() ? 30 : 85;
  for (size_t I = Line.size(); I-- > 0 && Line.size() > 1;) {
    Conjunction Weaker = Line;
    Atom &A = Weaker[I];
    if (Dice.percent(A.Says == Atom::IsAt ? Eagerness / 2 : Eagerness)) {
      Weaker.erase(Weaker.begin() + I);
    } else if (A.Says == Atom::Holds) {
      A.Says = Dice.percent(50) ? Atom::HoldsOtherThan : Atom::HoldsSameAs;
      A.Operand = (A.Thread + 1) % P.Threads.size();
    }
    if (holds(Weaker, Seen) && !anyHolds(Weaker, Excluded))
      Line = Weaker;
  }
  return Line;
}

static Observations without(const Observations &All, const Observations &Some) {
  Observations Rest;
  std::ranges::set_difference(All, Some, std::back_inserter(Rest));
  return Rest;
}

/// Observations that no run gives, but whose threads each occur in some run.
static Observations nearMisses(Random &Dice, const Observations &Reached) {
  Observations Mixed(20);
  for (Observation &O : Mixed)
    for (unsigned T = 0; T < MaxThreads; ++T)
      O[T] = Dice.pick(Reached)[T];
  llvm::erase_if(Mixed, [&](const Observation &O) {
    return std::ranges::binary_search(Reached, O);
  });
  return Mixed;
}

/// Fails if \p P is too large, or lacks the sort of outcome that is wanted.
static std::optional<Sample> addBadLines(Random &Dice, Toy P, unsigned Sort,
                                         size_t MaxStates) {
  std::array<Observations, CacheRules.size()> Reached;
  auto Explore = [&](Rules Under) {
    // Caches multiply the states, so SC tells early if there are too many.
    std::optional<Observations> All = Machine(P, Under).observations(
        Under == Rules::Sc ? MaxStates / 48 : MaxStates);
    Reached[static_cast<size_t>(Under)] = All.value_or(Observations());
    return All.has_value();
  };
  const auto &[SiSd, Si, Sd, Sc] = Reached;
  bool WantsWeak = Sort >= 30;
  if (!Explore(Rules::Sc) || !Explore(Rules::SiSd) ||
      (WantsWeak && SiSd.size() == Sc.size()) || !Explore(Rules::Si) ||
      !Explore(Rules::Sd))
    return std::nullopt;

  do {
    Observations Excluded;
    Observations Wanted = Sc;
    if (WantsWeak) {
      Excluded = *Dice.pick(std::array{&Sc, &Si, &Sd});
      if (Excluded.size() == SiSd.size())
        Excluded = Sc;
      Wanted = without(SiSd, Excluded);
    } else if (Sort >= 10) {
      Excluded = SiSd;
      Wanted = nearMisses(Dice, SiSd);
    }
    if (Wanted.empty())
      return std::nullopt;
    P.Bad.push_back(lineFor(Dice, P, Dice.pick(Wanted), Excluded));
  } while (Dice.percent(25));
  P.OneBadLine = Dice.percent(50);

  return Sample{P, Reached};
}

bool Sample::isViolated(Rules Under) const {
  return llvm::any_of(Reached[static_cast<size_t>(Under)],
                      [&](const Observation &O) { return isBad(Program, O); });
}

std::vector<Toy> oracle::withEachOutcome(const Toy &P,
                                         const Observations &Wider,
                                         const Observations &Reached) {
  std::vector<Observation> Outcomes(1);
  for (unsigned T = 0; T < P.Threads.size(); ++T) {
    std::set<Control> Results;
    for (const Observation &O : Wider)
      if (O[T].At == End)
        Results.insert(O[T]);
    for (Observation O : std::exchange(Outcomes, {})) {
      for (const Control &Result : Results) {
        O[T] = Result;
        Outcomes.push_back(O);
      }
    }
  }

  Toy Blank = {P.Initial, P.Modulus, P.Threads};
  std::vector<Toy> Copies = {Blank};
  for (const Observation &O : Outcomes) {
    bool Occurs = std::ranges::binary_search(Reached, O);
    (Occurs ? Copies.emplace_back(Blank) : Copies.front())
        .Bad.push_back(exactly(P, O));
  }
  return Copies;
}

Sample oracle::generate(Random &Dice, size_t MaxStates) {
  unsigned Sort = Dice.below(100);
  while (true)
    if (std::optional<Sample> Found =
            addBadLines(Dice, randomCode(Dice), Sort, MaxStates))
      return *Found;
}

Toy oracle::shrink(Toy P, llvm::function_ref<bool(const Toy &)> Fails) {
  auto Try = [&](auto Change) {
    Toy Smaller = P;
    Change(Smaller);
    if (Fails(Smaller))
      P = Smaller;
  };
  for (size_t I = P.Bad.size(); I-- > 0 && P.Bad.size() > 1;)
    Try([&](Toy &Q) { Q.Bad.erase(Q.Bad.begin() + I); });
  for (size_t T = 0; T < P.Threads.size(); ++T)
    for (size_t I = 0; I < P.Threads[T].Code.size(); ++I)
      Try([&](Toy &Q) { Q.Threads[T].Code[I].Does = Op::Nop; });
  return P;
}
