//===- CacheModel.cpp - SiSd, and the models inside it --------------------===//
//
// Fetches and evictions are not steps here. For each thread and cell the state
// has the set of older values that the L1 might still hold:
//
//  - When the LLC changes, its old value joins the other threads' sets.
//  - A read returns the LLC's value or a member, and keeps only the members
//    that agree with what it returned.
//  - An `llfence` empties the thread's sets.
//
// The LLC's own value is never a member. Dirty bits are per byte: the dirty
// bytes of a cell lie over whichever copy of it the thread holds.
//
// Si has no dirty words, Sd no sets, and SC neither.
//
// A quiet cache keeps the copy that it has. There the first read of a cell
// settles which that is, and the set then has that copy alone, marked as held.
//
//===----------------------------------------------------------------------===//

#include "CellMemory.h"

#include <set>

using namespace sisd;

namespace {

class CacheModel final : public CellMemory {
public:
  CacheModel(Model Machine, Vocabulary &Names, Journal &Log)
      : CellMemory(Names, Log), SelfDowngrades(delaysWrites(Machine)),
        SelfInvalidates(keepsStaleCopies(Machine)) {}

  void consult(Futures *Sets) override { Known = Sets; }
  bool read(const State &S, unsigned T, Access A, bool Fresh,
            ValueOutcome Next) override;
  bool buffersWrites() const override { return SelfDowngrades; }
  bool buffer(const State &S, unsigned T, Access A, ValueId V,
              Outcome Next) override;
  bool isFull(const State &, unsigned, CellId) const override { return false; }
  /// A write to part of a cell must keep the stale copies of the rest.
  bool mayWriteEarly(const State &S, unsigned T, CellId C) const override {
    return !hasStaleCopy(S, T, C);
  }
  bool keepsOrder() const override { return false; }
  bool bypass(const State &S, unsigned T, Access A, ValueOutcome Next) override;
  void store(State &S, unsigned T, Access A, ValueId V) override {
    commit(S, T, dirtied(A, V), /*KeepsCopy=*/false);
  }
  bool drain(const State &S, unsigned T, Outcome Next) override;
  void invalidate(State &S, unsigned T) override { S[T].Stale = 0; }
  void forget(State &S, unsigned T) override {
    S[T].Stale = Stale.filter(S[T].Stale,
                              [&](Fact F) { return mayRead(S[T], F.cell()); });
  }
  bool writeBackAny(const State &S, unsigned T, Outcome Next) override;

  void discard(State &S, ObjectId O) override;

  ThreadSet holdersOf(const State &S, CellId C) const override;
  void forEachPending(const State &S, unsigned T,
                      llvm::function_ref<void(CellId)> Visit) const override {
    for (Fact F : Dirty[S[T].Pending])
      Visit(F.cell());
  }
  bool hasStaleCopy(const State &S, unsigned T, CellId C) const override {
    return !Stale.about(S[T].Stale, C).empty();
  }
  bool covers(uint32_t Set, uint32_t Other) const override {
    return Stale.includes(Set, Other);
  }
  std::pair<uint64_t, uint64_t>
  rankOf(const ThreadState &Thread) const override;
  uint64_t effort() const override { return Dirty.effort() + Stale.effort(); }
  size_t bytes() const override {
    return Llc.bytes() + Dirty.bytes() + Stale.bytes();
  }

private:
  /// Gets the state after some write-backs, and whose came last.
  using AfterWriteBacks = llvm::function_ref<bool(State &, unsigned)>;
  /// A write on its way into the LLC, and the cell before and after.
  struct Change {
    Fact Written;
    ValueId Old;
    ValueId New;
  };
  using Visited = std::set<std::vector<uint32_t>>;
  /// The `Bytes` of the copy that a quiet cache holds.
  static constexpr unsigned Held = 1;

  bool writeBacks(const State &S, unsigned Asker, CellId C,
                  AfterWriteBacks Next);
  bool writeBacks(const State &S, CellId C, ThreadSet Holders, Visited *Seen,
                  AfterWriteBacks Next);
  void writeBack(State &S, unsigned T, Fact Own);
  void commit(State &S, unsigned T, FactSets::Facts Written,
              bool KeepsCopy = true);
  void age(State &S, unsigned T, bool IsWriter, llvm::ArrayRef<Change> Changes);
  bool deliver(State S, unsigned T, Access A, ValueId Copy, ValueOutcome Next);
  llvm::SmallVector<Fact, 8> staleCopies(const State &S, unsigned T,
                                         CellId C) const;
  void hold(State &S, unsigned T, CellId C, ValueId Copy);
  bool settleCopy(const State &S, unsigned T, CellId C, bool Fresh,
                  ValueOutcome Next);

  bool mayRead(const ThreadState &Thread, CellId C) {
    return Known == nullptr ||
           (!Thread.MustInvalidate && Known->mayReadCopy(Thread.node(), C));
  }
  /// What \p T has dirty of \p C; no bytes if nothing.
  Fact dirtyPart(const State &S, unsigned T, CellId C) const {
    FactSets::Facts Own = Dirty.about(S[T].Pending, C);
    return Own.empty() ? FactSets::fact(C, ValueId(0)) : Own.front();
  }

  const bool SelfDowngrades;
  const bool SelfInvalidates;
  Futures *Known = nullptr;
  FactSets Dirty;
  FactSets Stale;
};

} // namespace

ThreadSet CacheModel::holdersOf(const State &S, CellId C) const {
  ThreadSet Holders = 0;
  for (unsigned T = 0; T != S.size(); ++T)
    if (S[T].Pending != 0 && !Dirty.about(S[T].Pending, C).empty())
      Holders |= only(T);
  return Holders;
}

/// \p Written is sorted. Each thread's stale set is rebuilt once for them all.
void CacheModel::commit(State &S, unsigned T, FactSets::Facts Written,
                        bool KeepsCopy) {
  llvm::SmallVector<Change, 4> Changes;
  for (Fact F : Written) {
    ValueId Old = peek(S, F.cell());
    Changes.push_back({F, Old, overlay(F, Old)});
    if (Changes.back().New != Old)
      poke(S, F.cell(), Changes.back().New);
    if (IsQuiet && KeepsCopy) {
      FactSets::Facts Copy = Stale.about(S[T].Stale, F.cell());
      hold(S, T, F.cell(), overlay(F, Copy.empty() ? Old : Copy[0].value()));
    }
  }
  for (unsigned U = 0; SelfInvalidates && !IsQuiet && U != S.size(); ++U)
    if (U != T || S[U].Stale != 0)
      age(S, U, U == T, Changes);
}

/// Brings \p T's stale set up to date with the LLC.
void CacheModel::age(State &S, unsigned T, bool IsWriter,
                     llvm::ArrayRef<Change> Changes) {
  FactSets::Facts All = Stale[S[T].Stale];
  const Fact *Rest = All.begin();
  llvm::SmallVector<Fact, 32> Copies;
  for (auto [Written, Old, New] : Changes) {
    CellId C = Written.cell();
    if (!IsWriter &&
        (New == Old || !mayRead(S[T], C) || isWhole(dirtyPart(S, T, C))))
      continue;
    FactSets::Facts Before = Stale.about(S[T].Stale, C);
    Copies.append(std::exchange(Rest, Before.end()), Before.begin());
    size_t First = Copies.size();
    auto Add = [&, New = New](ValueId V) {
      Fact Copy = FactSets::fact(C, V);
      auto *Place = Copies.size() == First || Copies.back().value() < V
                        ? Copies.end()
                        : std::lower_bound(Copies.begin() + First, Copies.end(),
                                           Copy, FactSets::precedes);
      if (V != New && (Place == Copies.end() || Place->value() != V))
        Copies.insert(Place, Copy);
    };
    for (Fact F : Before)
      Add(IsWriter ? overlay(Written, F.value()) : F.value());
    if (!IsWriter)
      Add(Old);
  }
  if (Rest == All.begin() && Copies.empty())
    return;
  Copies.append(Rest, All.end());
  S[T].Stale = Stale.intern(Copies);
}

void CacheModel::writeBack(State &S, unsigned T, Fact Own) {
  S[T].Pending = Dirty.replace(S[T].Pending, Own.cell());
  commit(S, T, Own);
  Log.record(S,
             {.What = Event::Kind::WriteBack, .Thread = T, .Of = Own.cell()});
}

/// Tries every way in which one or more threads write \p C back, in any order.
bool CacheModel::writeBacks(const State &S, unsigned Asker, CellId C,
                            AfterWriteBacks Next) {
  ThreadSet Holders = holdersOf(S, C) & (IsQuiet ? only(Asker) : ~ThreadSet{0});
  if (llvm::popcount(Holders) <= 3)
    return writeBacks(S, C, Holders, nullptr, Next);
  Visited Seen; // Most of the many orders end alike.
  return writeBacks(S, C, Holders, &Seen, Next);
}

bool CacheModel::writeBacks(const State &S, CellId C, ThreadSet Holders,
                            Visited *Seen, AfterWriteBacks Next) {
  for (ThreadSet Rest = Holders; Rest != 0; Rest &= Rest - 1) {
    unsigned T = llvm::countr_zero(Rest);
    State After = S;
    writeBack(After, T, dirtyPart(S, T, C));
    if (Seen != nullptr) {
      std::vector<uint32_t> Key = {T, After.Memory};
      for (const ThreadState &Thread : After.Threads)
        Key.insert(Key.end(), {Thread.Pending, Thread.Stale});
      if (!Seen->insert(std::move(Key)).second)
        continue;
    }
    State Scratch = After;
    if (!Next(Scratch, T) ||
        !writeBacks(After, C, Holders & ~only(T), Seen, Next))
      return false;
  }
  return true;
}

/// Lets \p T read \p A from a clean copy that holds \p Copy.
bool CacheModel::deliver(State S, unsigned T, Access A, ValueId Copy,
                         ValueOutcome Next) {
  Fact Own = dirtyPart(S, T, A.In);
  ValueId Seen = extract(A, overlay(Own, Copy));
  if (Own.Bytes == 0 && A.Size == Space[A.In].Size) {
    // No other member agrees, so there is no need to look at them all.
    Fact Kept = FactSets::fact(A.In, Copy);
    S[T].Stale = Copy == peek(S, A.In) ? Stale.replace(S[T].Stale, A.In)
                                       : Stale.replace(S[T].Stale, A.In, Kept);
  } else {
    S[T].Stale = Stale.filter(S[T].Stale, [&](Fact F) {
      return F.cell() != A.In || extract(A, overlay(Own, F.value())) == Seen;
    });
  }
  return Next(S, Seen);
}

/// By value, since the order of ids may depend on timing.
llvm::SmallVector<FactSets::Fact, 8>
CacheModel::staleCopies(const State &S, unsigned T, CellId C) const {
  llvm::SmallVector<Fact, 8> Copies(Stale.about(S[T].Stale, C));
  auto Key = [&](Fact F) {
    return std::pair(Values[F.value()].Bits, Values[F.value()].Undefined);
  };
  std::sort(Copies.begin(), Copies.end(),
            [&](Fact L, Fact R) { return Key(L) < Key(R); });
  return Copies;
}

void CacheModel::hold(State &S, unsigned T, CellId C, ValueId Copy) {
  if (SelfInvalidates)
    S[T].Stale = Stale.replace(S[T].Stale, C, FactSets::fact(C, Copy, Held));
}

/// Gives the copy of \p C that a quiet cache holds from now on.
bool CacheModel::settleCopy(const State &S, unsigned T, CellId C, bool Fresh,
                            ValueOutcome Next) {
  auto Hold = [&](ValueId Copy) {
    State After = S;
    hold(After, T, C, Copy);
    return Next(After, Copy);
  };
  if (Fresh)
    return Hold(peek(S, C));
  llvm::SmallVector<Fact, 8> Copies = staleCopies(S, T, C);
  return ((!Copies.empty() && Copies[0].Bytes == Held) || Hold(peek(S, C))) &&
         llvm::all_of(Copies, [&](Fact F) { return Hold(F.value()); });
}

bool CacheModel::read(const State &S, unsigned T, Access A, bool Fresh,
                      ValueOutcome Next) {
  if (IsQuiet)
    return settleCopy(S, T, A.In, Fresh, [&](State &After, ValueId Copy) {
      return Next(After, extract(A, overlay(dirtyPart(S, T, A.In), Copy)));
    });
  if (!deliver(S, T, A, peek(S, A.In), Next))
    return false;

  // Reading an older value after a write-back is the same as reading it before,
  // and so is reading one's own.
  bool GoesOn = writeBacks(S, T, A.In, [&](State &After, unsigned Last) {
    return Last == T || (A.mask() & ~dirtyPart(After, T, A.In).Bytes) == 0 ||
           deliver(After, T, A, peek(After, A.In), Next);
  });
  if (!GoesOn || Fresh)
    return GoesOn;

  return llvm::all_of(staleCopies(S, T, A.In), [&](Fact F) {
    return deliver(S, T, A, F.value(), Next);
  });
}

bool CacheModel::buffer(const State &S, unsigned T, Access A, ValueId V,
                        Outcome Next) {
  auto Write = [&](State &After) {
    Fact Old = dirtyPart(After, T, A.In);
    Fact New = dirtied(A, V);
    New =
        FactSets::fact(A.In, overlay(New, Old.value()), New.Bytes | Old.Bytes);
    After[T].Pending = Dirty.replace(After[T].Pending, A.In, New);
    if (isWhole(New))
      After[T].Stale = Stale.replace(After[T].Stale, A.In);
    return Next(After);
  };
  if (IsQuiet)
    return settleCopy(S, T, A.In, /*Fresh=*/false,
                      [&](State &After, ValueId) { return Write(After); });
  // The value that is overwritten may or may not have reached the LLC.
  if (dirtyPart(S, T, A.In).Bytes != 0 &&
      !writeBacks(S, T, A.In, [&](State &After, unsigned Last) {
        return Last != T || Write(After);
      }))
    return false;
  State After = S;
  return Write(After);
}

bool CacheModel::bypass(const State &S, unsigned T, Access A,
                        ValueOutcome Next) {
  auto Proceed = [&](State &After, unsigned = 0) {
    if (dirtyPart(After, T, A.In).Bytes != 0)
      return true;
    After[T].Stale = Stale.replace(After[T].Stale, A.In);
    return Next(After, extract(A, peek(After, A.In)));
  };
  State After = S;
  return Proceed(After) && writeBacks(S, T, A.In, Proceed);
}

bool CacheModel::drain(const State &S, unsigned T, Outcome Next) {
  // Most dirty words are this thread's alone, and leave no choice.
  State After = S;
  auto IsContended = [&](Fact F) { return holdersOf(S, F.cell()) != only(T); };
  After[T].Pending = Dirty.filter(S[T].Pending, IsContended);
  llvm::SmallVector<Fact, 8> Alone;
  for (Fact F : Dirty[S[T].Pending]) {
    if (After[T].Pending != 0 && IsContended(F))
      continue;
    Alone.push_back(F);
    Log.record(After,
               {.What = Event::Kind::WriteBack, .Thread = T, .Of = F.cell()});
  }
  commit(After, T, Alone);
  if (After[T].Pending == 0)
    return Next(After);
  return writeBacks(After, T, Dirty[After[T].Pending].front().cell(),
                    [&](State &Later, unsigned Last) {
                      return Last != T || drain(Later, T, Next);
                    });
}

bool CacheModel::writeBackAny(const State &S, unsigned T, Outcome Next) {
  return llvm::all_of(Dirty[S[T].Pending], [&](Fact F) {
    State After = S;
    writeBack(After, T, F);
    return Next(After);
  });
}

std::pair<uint64_t, uint64_t>
CacheModel::rankOf(const ThreadState &Thread) const {
  // A subset ranks lower, so that states which cover each other sort alike.
  auto Sum = [&](FactSets::Facts All) {
    uint64_t Total = 0;
    for (Fact F : All)
      Total += hashOf(F);
    return Total;
  };
  return {Sum(Dirty[Thread.Pending]), Sum(Stale[Thread.Stale])};
}

void CacheModel::discard(State &S, ObjectId O) {
  reset(S, O);
  auto IsElsewhere = [&](Fact F) { return Space[F.cell()].Of != O; };
  for (ThreadState &Thread : S.Threads) {
    Thread.Pending = Dirty.filter(Thread.Pending, IsElsewhere);
    Thread.Stale = Stale.filter(Thread.Stale, IsElsewhere);
  }
}

std::unique_ptr<MemoryModel>
sisd::makeCacheModel(Model Machine, Vocabulary &Names, Journal &Log) {
  return std::make_unique<CacheModel>(Machine, Names, Log);
}
