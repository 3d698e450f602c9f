//===- Search.h - The byte oracle's depth-first search ----------*- C++ -*-===//
//
// The savings that the comments number are those of Explorer.h.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_SEARCH_H
#define SISD_TEST_UNIT_BYTEORACLE_SEARCH_H

#include "Explorer.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/xxhash.h"

#include <bit>

namespace bytes {

/// A state of a search. One that derives from it may remember more of the run.
struct Plain {
  Configuration Now;

  /// Whether the search may take the step that has just been tried.
  static bool admits(unsigned /*Thread*/, const Effect & /*Did*/) {
    return true;
  }
  /// For the thread's next event.
  static uint8_t name(unsigned /*Thread*/) { return 0; }
  /// Is told of each step, with an empty effect for a write-back. Returns false
  /// if the state has no room for it.
  static bool note(unsigned /*Thread*/, const Effect & /*Did*/) { return true; }
};

/// What can happen in a state. States are numbered as they are found.
struct Expansion {
  unsigned From = 0;
  /// Where the threads' own steps lead.
  llvm::SmallVector<unsigned, 8> Quietly{};
  bool HasPending = false;
  bool AddsEvent = false;
  bool Misuses = false;
};

template <typename State> class Search {
  static_assert(std::has_unique_object_representations_v<State>);

public:
  Search(const Code &P, Rules Under, Effort Spent, bool FetchesEarly)
      : Literal(P, Under), Spent(Spent), FetchesEarly(FetchesEarly) {}

  /// Visits states for as long as \p Visit holds, and says if it got to all.
  /// \p More starts the members that `State` adds.
  bool run(llvm::function_ref<bool(const State &, const Expansion &)> Visit,
           auto... More) {
    Effect Did;
    State First{{Literal.start(Did)}, More...};
    if (goesOn(Did))
      reach(First, AllThreads);
    while (!Stack.empty() && !IsBeyond && size() <= Spent.MaxStates) {
      const auto [From, Number] = Stack.back();
      Stack.pop_back();
      Expansion Next{Number};
      for (unsigned T = 0; T < Literal.P.Threads.size(); ++T) {
        bool IsAlone = Spent.Saves && isAlone(From.Now, T);
        stepThread(From, T, IsAlone, Next);
        stepCache(From, T, Next);
      }
      if (!Visit(From, Next))
        return false;
    }
    return Stack.empty() && !IsBeyond;
  }

  size_t size() const { return Numbers.size(); }

  bool HasMisuse = false;

private:
  static constexpr unsigned AllThreads = (1 << MaxThreads) - 1;

  static bool isAlone(const Configuration &C, unsigned Thread) {
    return llvm::all_of(C.Threads, [&](const Control &Other) {
      return &Other == &C.Threads[Thread] || Other.Is == Control::Unborn ||
             Other.Is == Control::Joined;
    });
  }

  bool goesOn(const Effect &Did) {
    HasMisuse |= Did.Ends == Effect::Misuse;
    IsBeyond |= Did.Ends == Effect::Beyond;
    return Did.Ends == Effect::Fine;
  }

  void stepThread(const State &From, unsigned T, bool IsAlone,
                  Expansion &Next) {
    for (unsigned Open = Literal.choices(From.Now, T); Open != 0;
         Open = IsAlone ? 0 : Open & (Open - 1)) {
      State To = From;
      Effect Did = Literal.step(To.Now, T, std::countr_zero(Open), To.name(T));
      if (!To.admits(T, Did))
        continue;
      if (!goesOn(Did)) {
        Next.Misuses = true;
        continue;
      }
      if (IsAlone) // Saving 4.
        To.Now.Store.ssfence(T);
      IsBeyond |= !To.note(T, Did);
      Next.AddsEvent |= To.name(T) != From.name(T);
      bool Spawns = Did.Ran && Did.Ran->Does == Op::Spawn;
      Next.Quietly.push_back(reach(To, Spawns ? AllThreads : 1 << T));
    }
  }

  void stepCache(const State &From, unsigned T, Expansion &Next) {
    const Memory &Store = From.Now.Store;
    auto Try = [&](auto Step) {
      State To = From;
      if (Step(To.Now.Store) && To.note(T, {}))
        reach(To, 1 << T);
    };
    for (auto Write : llvm::enumerate(Store.pending(T))) {
      Next.HasPending = true;
      Try([&](Memory &M) {
        return M.writeBack(T, Write.index(), Write.value());
      });
    }
    if (Store.hasBuffers() || From.Now.Threads[T].Is != Control::Running)
      return;

    // Savings 1 and 2. A fetch that only splits a copy is an eviction of sorts.
    for (Block B : Spent.Saves ? Literal.laterReads(From.Now, T).All
                               : Literal.accessed(T).All) {
      if (From.Now.IsFreed[B.At / ObjectSize])
        continue;
      if (!Spent.Saves || !FetchesEarly || Store.isStale(T, B) ||
          !Store.isInOneCopy(T, B))
        Try([&](Memory &M) { return M.fetch(T, B), true; });
      if (!Spent.Saves)
        Try([&](Memory &M) { return M.evict(T, B); });
    }
  }

  /// Savings 1 and 3.
  void tidy(Configuration &C, unsigned T) const {
    const Machine::Blocks &Later = Literal.laterReads(C, T);
    C.Store.evictAllBut(T, Later.Addresses);
    if (!FetchesEarly || C.Threads[T].Is != Control::Running)
      return;
    for (Block B : Later.All)
      if (!C.IsFreed[B.At / ObjectSize] && !C.Store.isInOneCopy(T, B) &&
          !C.Store.isStale(T, B))
        C.Store.fetch(T, B);
  }

  /// \p Changed has a bit for each thread whose cache may need tidying. A state
  /// is known by 63 bits of its hash; among a million, two have the same in one
  /// search of ten million.
  unsigned reach(State &S, unsigned Changed) {
    for (unsigned T = 0; Spent.Saves && T < Literal.P.Threads.size(); ++T)
      if ((Changed >> T & 1) != 0)
        tidy(S.Now, T);
    uint64_t Hash =
        llvm::xxh3_64bits({reinterpret_cast<const uint8_t *>(&S), sizeof S});
    auto [It, IsNew] = Numbers.try_emplace(Hash >> 1, Numbers.size());
    if (IsNew)
      Stack.emplace_back(S, It->second);
    return It->second;
  }

  Machine Literal;
  Effort Spent;
  bool FetchesEarly;
  bool IsBeyond = false;
  llvm::DenseMap<uint64_t, unsigned> Numbers;
  std::vector<std::pair<State, unsigned>> Stack;
};

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_SEARCH_H
