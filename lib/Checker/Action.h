//===- Action.h - The steps that other threads can tell ---------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_ACTION_H
#define SISD_LIB_CHECKER_ACTION_H

#include "BadLines.h"
#include "ExitRule.h"
#include "Layouts.h"

#include "sisd/Checker/CheckerOptions.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/Support/StringSaver.h"

namespace sisd {

/// No program has more threads, ended ones included.
constexpr unsigned MaxThreads = 64;

/// What a thread does next, once it has run as far as it can on its own.
struct Action {
  enum class Kind : uint8_t {
    Skip,     ///< Nothing: a thread starts, or pauses.
    Read,     ///< Its input is the value read.
    Write,    ///< Of `Data`.
    Update,   ///< Its input is the old value, and its edge has the new one.
    Identify, ///< Its input is the thread's own number.
    Choose,   ///< Its input is from `Data` to `Limit`.
    Spawn,    ///< Its input is the new thread's number.
    Join,     ///< Of the thread `Data`. Its input is that thread's result.
    Free,     ///< Of the object whose life is `Bytes.In`.
    // The rest have no next step.
    Done,        ///< The thread has ended with the result `Data`.
    Stop,        ///< It waits for ever.
    Fail,        ///< A bad state, described by `Text`.
    Unsupported, ///< It cannot be followed, for the reason `Text`.
  };

  Kind Does = Kind::Skip;
  bool Sync = false;
  bool OfFirstThread = false;
  /// For `Stop`: the program ends here, where an assumption would only rule the
  /// run out. For `Done`: the first thread leaves the others running.
  bool Exits = false;
  /// For `Choose`: the numbers are layouts.
  bool OfLayout = false;

  Access Bytes{};
  ValueId Data{0};
  ValueId Limit{0};
  /// The site that may make a write a `syncwr`, or a read a `syncrd`.
  SiteId At{};
  /// If `bad` lines look at the thread here: its statement, and then pairs of a
  /// register and a value, in `Vocabulary::Views`. Otherwise 0.
  uint32_t View = 0;
  StatementRef Statement{};
  /// The statement, or the nearest call that led to it, outside the library.
  StatementRef Own{};
  LocationId Where{};
  llvm::StringRef Text{};

  bool isAccess() const {
    return Does == Kind::Read || Does == Kind::Write || Does == Kind::Update;
  }
  /// Whether it leaves memory and threads as they are, unless its edge stores.
  bool onlyLooks() const {
    return Does == Kind::Skip || Does == Kind::Read || Does == Kind::Update ||
           Does == Kind::Choose;
  }
  /// Whether the thread has only stopped to let a budget be checked.
  bool isPause() const { return Does == Kind::Skip && View == 0; }
  bool isFinal() const { return Does >= Kind::Done; }
  /// Whether it is how a library model keeps its own state, such as a mutex's.
  bool isBookkeeping() const {
    return Own != Statement &&
           (Does == Kind::Update || (Does == Kind::Read && Sync));
  }
};

/// A position or a given fence that a thread passes between two actions.
struct Mark {
  StatementRef Statement{};
  LocationId Where{};
  /// If none, it is the given fence `Kind`.
  SiteId At{};
  FenceKind Kind = FenceKind::Full;
};

using MarkId = Id<struct MarkTag>;

/// A sequence of marks, in `Vocabulary::Passages`.
using PassageId = Id<struct PassageTag>;

/// What the ids in actions and states stand for. It lasts as long as the
/// checker, so a counterexample outlives the graph that it was found in.
struct Vocabulary {
  Vocabulary(const Program &P, const CheckerOptions &Options)
      : P(P), Wanted(Options.Wanted),
        LockingDrains(Options.Machine == Model::Tso), Bad(P, Wanted.Assertions),
        Exit(P, Options), Space(P, Values, Options.Reduce.PrivateMemory),
        Places(P, Space) {}

  size_t bytes() const {
    return Values.bytes() + Space.bytes() + Passages.bytes() + Views.bytes() +
           TextStorage.getBytesAllocated();
  }

  /// The first `bad` line that holds, given each process's `Action::View`.
  BadLines::Match
  matchBadLines(llvm::function_ref<uint32_t(unsigned)> ViewOf) const {
    return Bad.find(
        [&](unsigned T) {
          Words View = Views[ViewOf(T)];
          return View.empty() ? std::nullopt : std::optional(View.front());
        },
        [&](unsigned T, RegisterId R) {
          for (Words Rest = Views[ViewOf(T)].drop_front(); !Rest.empty();
               Rest = Rest.drop_front(2))
            if (Rest[0] == R.index())
              return Values[ValueId(Rest[1])];
          return Value::undefined();
        });
  }

  const Program &P;
  /// Not both robustness and progress.
  const Properties Wanted;
  /// A locked operation on any word is also an `ssfence`.
  const bool LockingDrains;
  /// If robustness is wanted: the globals that only the library mentions.
  llvm::BitVector LibraryGlobals;
  BadLines Bad;
  ExitRule Exit;
  ValuePool Values;
  AddressSpace Space;
  Layouts Places;
  Table<MarkId, Mark> Marks;
  llvm::DenseMap<std::tuple<uint32_t, uint32_t, uint32_t>, MarkId> MarkIds;
  Interner Passages;
  Interner Views;
  /// Asked during work that no search is watching. False once a budget has run
  /// out.
  std::function<bool()> IsAffordable = [] { return true; };
  llvm::BumpPtrAllocator TextStorage;
  llvm::UniqueStringSaver Texts{TextStorage};
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_ACTION_H
