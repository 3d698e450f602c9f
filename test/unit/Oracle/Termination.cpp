//===- Termination.cpp - Progress by looking for an end -------------------===//

#include "Termination.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"

using namespace oracle;

bool oracle::loopsHaveExits(const Toy &P) {
  return llvm::all_of(P.Threads, [](const Thread &T) {
    std::array<bool, End + 1> Ends{};
    Ends[End] = true;
    for (size_t Round = 0; Round < T.Code.size(); ++Round)
      for (auto [At, I] : llvm::enumerate(T.Code))
        Ends[At] = (I.Does != Op::Jump && Ends[I.Next]) ||
                   (I.branches() && Ends[I.Target]);
    return std::all_of(Ends.begin(), Ends.begin() + T.Code.size(),
                       std::identity());
  });
}

bool oracle::allLeadTo(std::vector<unsigned> Goals,
                       llvm::ArrayRef<llvm::SmallVector<unsigned, 4>> Before) {
  std::vector<bool> IsKnown(Before.size());
  while (!Goals.empty()) {
    unsigned Next = Goals.back();
    Goals.pop_back();
    if (!IsKnown[Next])
      llvm::append_range(Goals, Before[Next]);
    IsKnown[Next] = true;
  }
  return !llvm::is_contained(IsKnown, false);
}

/// Does what \p Thread's cache must do for its next instruction, and then that.
/// A thread's end is an `ssfence`.
static void stepQuietly(const Toy &P, Rules Under, const Machine &Literal,
                        Configuration &C, unsigned Thread, unsigned Choice) {
  unsigned At = C.Threads[Thread].At;
  Instruction I =
      At == End ? Instruction{Op::SsFence} : P.Threads[Thread].Code[At];
  bool Bypasses =
      I.Does == Op::SyncWrite || I.Does == Op::Cas ||
      (I.Does == Op::Write && (Under == Rules::Si || Under == Rules::Sc));
  bool Drains = I.Does == Op::Fence || I.Does == Op::SsFence ||
                (Bypasses && Under == Rules::Tso);
  bool Drops = I.Does == Op::Fence || I.Does == Op::LlFence;

  for (unsigned Round = 0; Round < Queue::Capacity; ++Round)
    for (unsigned V = 0; V < P.Initial.size(); ++V)
      if (Drains || (Bypasses && V == I.Variable))
        Literal.writeBack(C, Thread, V);
  for (unsigned V = 0; V < P.Initial.size(); ++V)
    if (Drops || (Bypasses && V == I.Variable))
      Machine::evict(C, Thread, V);
  if (I.accessesMemory() && !Bypasses)
    Literal.fetch(C, Thread, I.Variable);
  Literal.execute(C, Thread, Choice);
}

std::optional<bool> oracle::makesProgress(const Toy &P, Rules Under,
                                          size_t MaxStates) {
  Machine Literal(P, Under);
  std::vector<Configuration> All;
  llvm::DenseMap<Packed, unsigned> Numbers;
  bool IsTooLarge = Literal.search([&](const Configuration &C) {
    Numbers[pack(C)] = All.size();
    All.push_back(C);
    return All.size() > MaxStates;
  });
  if (IsTooLarge || Literal.HasOverflowed)
    return std::nullopt;

  std::vector<llvm::SmallVector<unsigned, 4>> Before(All.size());
  std::vector<unsigned> CanEnd;
  for (auto [From, C] : llvm::enumerate(All)) {
    bool HasEnded = true;
    for (unsigned T = 0; T < P.Threads.size(); ++T) {
      HasEnded &= C.Threads[T].At == End;
      for (unsigned Choice : {0, 1}) {
        Configuration After = C;
        stepQuietly(P, Under, Literal, After, T, Choice);
        Before[Numbers.at(pack(After))].push_back(From);
      }
    }
    if (HasEnded)
      CanEnd.push_back(From);
  }
  return allLeadTo(std::move(CanEnd), Before);
}
