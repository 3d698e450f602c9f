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
// StaleCopies.h says how that works for parts of a cell. A thread's writes are
// dirty blocks, which lie over whichever copy it holds. Each block is written
// back in one step, and a write within a block joins it.
//
// Si has no dirty words, Sd no sets, and SC neither.
//
// A quiet cache keeps the copy that it has. There the first read of a block
// settles which that is, and the set then has that copy alone, marked as held.
//
//===----------------------------------------------------------------------===//

#include "CellMemory.h"
#include "StaleCopies.h"

#include <numeric>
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
  bool meetsPiece(const State &S, unsigned T, CellId C,
                  bool Reads) const override;
  bool covers(uint32_t Set, uint32_t Other) const override {
    return Stale.includes(Set, Other);
  }
  bool isNormal(const State &S, unsigned T) const override;
  std::pair<uint64_t, uint64_t>
  rankOf(const ThreadState &Thread) const override;
  uint64_t effort() const override { return Dirty.effort() + Stale.effort(); }
  size_t bytes() const override {
    return Llc.bytes() + Dirty.bytes() + Stale.bytes();
  }

private:
  /// Gets the state after some write-backs, and whose came last.
  using AfterWriteBacks = llvm::function_ref<bool(State &, unsigned)>;
  using DirtyBlock = std::pair<unsigned, Fact>;
  /// A write on its way into the LLC, and the cell before and after.
  struct Change {
    Fact Written;
    ValueId Old;
    ValueId New;
  };
  using Visited = std::set<std::vector<uint32_t>>;

  bool writeBacks(const State &S, unsigned Asker, CellId C, ByteMask Bytes,
                  AfterWriteBacks Next);
  bool writeBacks(const State &S, llvm::ArrayRef<DirtyBlock> Blocks,
                  ByteMask Bytes, Visited *Seen, AfterWriteBacks Next);
  void writeBack(State &S, unsigned T, Fact Own);
  void commit(State &S, unsigned T, FactSets::Facts Written,
              bool KeepsCopy = true);
  void age(State &S, unsigned T, bool IsWriter, llvm::ArrayRef<Change> Changes);
  bool hasOneWayBack(const State &S, unsigned T, Fact Own);
  bool deliver(State S, unsigned T, Access A, ValueId Copy, bool Fresh,
               ValueOutcome Next);
  void evict(State &S, unsigned T, Access A);

  StaleCopies copiesOf(const State &S, unsigned T, CellId C) const {
    return {Values, C, Stale.about(S[T].Stale, C)};
  }
  template <typename Edit>
  void editCopies(State &S, unsigned T, CellId C, Edit Do) {
    StaleCopies Copies = copiesOf(S, T, C);
    Do(Copies);
    S[T].Stale =
        Stale.replace(S[T].Stale, C, Copies.normalise(Values[peek(S, C)]));
  }

  bool mayRead(const ThreadState &Thread, CellId C) {
    return Known == nullptr ||
           (!Thread.MustInvalidate && Known->mayReadCopy(Thread.node(), C));
  }
  Fact dirtyPart(const State &S, unsigned T, CellId C) const;
  Fact merge(Fact A, Fact B) const;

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

bool CacheModel::meetsPiece(const State &S, unsigned T, CellId C,
                            bool Reads) const {
  for (unsigned U = 0; U != S.size(); ++U)
    if (U != T && S[U].Pending != 0 && dirtyPart(S, U, C).Flag)
      return true;
  return Reads && llvm::is_contained(Stale.about(S[T].Stale, C),
                                     StaleCopies::traceOfPiece(C));
}

/// All that \p T has dirty of \p C, as one write; no bytes if nothing.
FactSets::Fact CacheModel::dirtyPart(const State &S, unsigned T,
                                     CellId C) const {
  FactSets::Facts Own = Dirty.about(S[T].Pending, C);
  if (Own.empty())
    return FactSets::fact(C, ValueId(0), 0);
  return std::accumulate(Own.begin() + 1, Own.end(), Own.front(),
                         [&](Fact A, Fact B) { return merge(A, B); });
}

FactSets::Fact CacheModel::merge(Fact A, Fact B) const {
  assert(A.cell() == B.cell() && !overlap(A.Bytes, B.Bytes));
  return FactSets::fact(
      A.cell(),
      Values.intern(blend(Values[A.value()], Values[B.value()], B.Bytes)),
      A.Bytes | B.Bytes, A.Flag || B.Flag);
}

/// \p Written is sorted, with one write for each cell. Each thread's stale set
/// is rebuilt once for them all.
void CacheModel::commit(State &S, unsigned T, FactSets::Facts Written,
                        bool KeepsCopy) {
  llvm::SmallVector<Change, 4> Changes;
  for (Fact F : Written) {
    assert(Changes.empty() || Changes.back().Written.cell() < F.cell());
    ValueId Old = peek(S, F.cell());
    Changes.push_back({F, Old, overlay(F, Old)});
    if (Changes.back().New != Old)
      poke(S, F.cell(), Changes.back().New);
    if (SelfInvalidates && IsQuiet && KeepsCopy)
      editCopies(S, T, F.cell(), [&](StaleCopies &Copies) {
        Copies.overlay(F);
        Copies.hold(F.Bytes, Values[F.value()]);
      });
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
  llvm::SmallVector<Fact, 32> Aged;
  for (auto [Written, Old, New] : Changes) {
    CellId C = Written.cell();
    if (!IsWriter &&
        (New == Old || !mayRead(S[T], C) || isWhole(dirtyPart(S, T, C))))
      continue;
    FactSets::Facts Before = Stale.about(S[T].Stale, C);
    Aged.append(std::exchange(Rest, Before.end()), Before.begin());
    if (IsWriter && (Before.empty() || isWhole(Written)))
      continue;
    StaleCopies Copies(Values, C, Before);
    if (IsWriter)
      Copies.overlay(Written);
    else
      Copies.add(FactSets::fact(C, Old, Space[C].mask()));
    if (!IsWriter && Written.Flag)
      Copies.add(StaleCopies::traceOfPiece(C));
    llvm::append_range(Aged, Copies.normalise(Values[New]));
  }
  if (Rest == All.begin() && Aged.empty())
    return;
  Aged.append(Rest, All.end());
  S[T].Stale = Stale.intern(Aged);
}

void CacheModel::writeBack(State &S, unsigned T, Fact Own) {
  assert(isBlock(Own.Bytes));
  S[T].Pending = Dirty.filter(S[T].Pending, [&](Fact F) { return F != Own; });
  commit(S, T, Own);
  logWriteBack(S, T, Own);
}

/// Tries every order in which some dirty blocks of \p C are written back, the
/// last of which has one of the \p Bytes. The others count because a wide read
/// can tell which came first.
bool CacheModel::writeBacks(const State &S, unsigned Asker, CellId C,
                            ByteMask Bytes, AfterWriteBacks Next) {
  llvm::SmallVector<DirtyBlock, 4> Blocks;
  for (unsigned T = 0; T != S.size(); ++T)
    if (S[T].Pending != 0)
      for (Fact F : Dirty.about(S[T].Pending, C))
        if (!IsQuiet || (T == Asker && overlap(F.Bytes, Bytes)))
          Blocks.emplace_back(T, F);
  if (Blocks.size() <= 3)
    return writeBacks(S, Blocks, Bytes, nullptr, Next);
  Visited Seen; // Most of the many orders end alike.
  return writeBacks(S, Blocks, Bytes, &Seen, Next);
}

bool CacheModel::writeBacks(const State &S, llvm::ArrayRef<DirtyBlock> Blocks,
                            ByteMask Bytes, Visited *Seen,
                            AfterWriteBacks Next) {
  if (llvm::none_of(Blocks, [&](const DirtyBlock &B) {
        return overlap(B.second.Bytes, Bytes);
      }))
    return true;
  for (auto [I, Block] : llvm::enumerate(Blocks)) {
    auto [T, Own] = Block;
    bool Counts = overlap(Own.Bytes, Bytes);
    State After = S;
    writeBack(After, T, Own);
    if (Seen != nullptr) {
      std::vector<uint32_t> Key = {T, Counts, After.Memory};
      for (const ThreadState &Thread : After.Threads)
        Key.insert(Key.end(), {Thread.Pending, Thread.Stale});
      if (!Seen->insert(std::move(Key)).second)
        continue;
    }
    if (State Scratch = After; Counts && !Next(Scratch, T))
      return false;
    llvm::SmallVector<DirtyBlock, 4> Others(Blocks);
    Others.erase(Others.begin() + I);
    if (!writeBacks(After, Others, Bytes, Seen, Next))
      return false;
  }
  return true;
}

void CacheModel::evict(State &S, unsigned T, Access A) {
  if (isWhole(A))
    S[T].Stale = Stale.replace(S[T].Stale, A.In);
  else if (hasStaleCopy(S, T, A.In))
    editCopies(S, T, A.In,
               [&](StaleCopies &Copies) { Copies.evict(A.mask()); });
}

/// Lets \p T read \p A from a copy whose clean bytes are those of \p Copy.
bool CacheModel::deliver(State S, unsigned T, Access A, ValueId Copy,
                         bool Fresh, ValueOutcome Next) {
  Fact Own = dirtyPart(S, T, A.In);
  if (Fresh)
    evict(S, T, A);
  if (Own.Bytes == 0 && isWhole(A) && !IsQuiet) {
    // No other member agrees, so there is no need to look at them all.
    Fact Kept = FactSets::fact(A.In, Copy, A.mask());
    S[T].Stale = Copy == peek(S, A.In) ? Stale.replace(S[T].Stale, A.In)
                                       : Stale.replace(S[T].Stale, A.In, Kept);
  } else if (SelfInvalidates) {
    editCopies(S, T, A.In, [&](StaleCopies &Copies) {
      Copies.keepAgreeing(A.mask(), A.mask() & ~Own.Bytes, Values[Copy]);
      if (IsQuiet)
        Copies.hold(A.mask(), Values[Copy]);
    });
  }
  return Next(S, extract(A, overlay(Own, Copy)));
}

bool CacheModel::read(const State &S, unsigned T, Access A, bool Fresh,
                      ValueOutcome Next) {
  if (IsQuiet && !Fresh)
    if (std::optional<Value> Held = copiesOf(S, T, A.In).heldValueOf(A.mask()))
      return deliver(S, T, A, Values.intern(*Held), Fresh, Next);
  if (!deliver(S, T, A, peek(S, A.In), Fresh, Next))
    return false;

  // Reading an older value after a write-back is the same as reading it before,
  // and so is reading one's own.
  auto AfterOthers = [&](State &After, unsigned Last) {
    return Last == T || liesWithin(A.mask(), dirtyPart(After, T, A.In).Bytes) ||
           deliver(After, T, A, peek(After, A.In), Fresh, Next);
  };
  if (!IsQuiet && !writeBacks(S, T, A.In, A.mask(), AfterOthers))
    return false;
  if (Fresh || !hasStaleCopy(S, T, A.In))
    return true;

  ByteMask Clean = A.mask() & ~dirtyPart(S, T, A.In).Bytes;
  return llvm::all_of(
      copiesOf(S, T, A.In).valuesOf(A.mask(), Clean), [&](Value Copy) {
        return agree(Copy, Values[peek(S, A.In)], Clean) ||
               deliver(S, T, A, Values.intern(Copy), Fresh, Next);
      });
}

bool CacheModel::buffer(const State &S, unsigned T, Access A, ValueId V,
                        Outcome Next) {
  auto Write = [&](State &After) {
    Fact New = dirtied(A, V);
    llvm::SmallVector<Fact, 4> Blocks;
    for (Fact F : Dirty.about(After[T].Pending, A.In)) {
      if (!overlap(F.Bytes, New.Bytes))
        Blocks.push_back(F);
      else if (!liesWithin(F.Bytes, New.Bytes))
        New = FactSets::fact(A.In, overlay(New, F.value()), F.Bytes,
                             F.Flag || New.Flag);
    }
    Blocks.insert(llvm::lower_bound(Blocks, New, FactSets::precedes), New);
    After[T].Pending = Dirty.replace(After[T].Pending, A.In, Blocks);
    if (isWhole(New) || (!IsQuiet && isWhole(dirtyPart(After, T, A.In))))
      After[T].Stale = Stale.replace(After[T].Stale, A.In);
    else if (hasStaleCopy(After, T, A.In))
      editCopies(After, T, A.In,
                 [&](StaleCopies &Copies) { Copies.dropWithin(New.Bytes); });
    return Next(After);
  };
  // The value that is overwritten may or may not have reached the LLC.
  if (!IsQuiet && overlap(dirtyPart(S, T, A.In).Bytes, A.mask()) &&
      !writeBacks(S, T, A.In, A.mask(), [&](State &After, unsigned Last) {
        return Last != T || Write(After);
      }))
    return false;
  State After = S;
  return Write(After);
}

bool CacheModel::bypass(const State &S, unsigned T, Access A,
                        ValueOutcome Next) {
  auto Proceed = [&](State &After, unsigned = 0) {
    if (overlap(dirtyPart(After, T, A.In).Bytes, A.mask()))
      return true;
    evict(After, T, A);
    return Next(After, extract(A, peek(After, A.In)));
  };
  State After = S;
  // A stale copy of the whole cell shows if other bytes arrived before a store.
  ByteMask Earlier =
      SelfInvalidates && !IsQuiet ? Space[A.In].mask() : A.mask();
  return Proceed(After) && writeBacks(S, T, A.In, Earlier, Proceed);
}

/// Whether no other thread can tell when \p T writes back \p Own, among the
/// other writes to its cell.
bool CacheModel::hasOneWayBack(const State &S, unsigned T, Fact Own) {
  CellId C = Own.cell();
  if (holdersOf(S, C) != only(T))
    return false;
  if (Dirty.about(S[T].Pending, C).size() == 1 ||
      (!IsQuiet && agree(Values[Own.value()], Values[peek(S, C)], Own.Bytes)))
    return true;
  for (unsigned U = 0; SelfInvalidates && U != S.size(); ++U)
    if (IsQuiet || (U != T && mayRead(S[U], C)))
      return false;
  return true;
}

bool CacheModel::drain(const State &S, unsigned T, Outcome Next) {
  // Most dirty words are this thread's alone, and leave no choice.
  State After = S;
  auto IsContended = [&](Fact F) { return !hasOneWayBack(S, T, F); };
  After[T].Pending = Dirty.filter(S[T].Pending, IsContended);
  llvm::SmallVector<Fact, 8> Alone;
  for (Fact F : Dirty[S[T].Pending]) {
    if (After[T].Pending != 0 && IsContended(F))
      continue;
    if (!Alone.empty() && Alone.back().cell() == F.cell())
      Alone.back() = merge(Alone.back(), F);
    else
      Alone.push_back(F);
    logWriteBack(After, T, F);
  }
  commit(After, T, Alone);
  if (After[T].Pending == 0)
    return Next(After);
  CellId C = Dirty[After[T].Pending].front().cell();
  return writeBacks(After, T, C, Space[C].mask(),
                    [&](State &Later, unsigned Last) {
                      return Last != T || dirtyPart(Later, T, C).Bytes != 0 ||
                             drain(Later, T, Next);
                    });
}

bool CacheModel::writeBackAny(const State &S, unsigned T, Outcome Next) {
  return llvm::all_of(Dirty[S[T].Pending], [&](Fact F) {
    State After = S;
    writeBack(After, T, F);
    return Next(After);
  });
}

bool CacheModel::isNormal(const State &S, unsigned T) const {
  FactSets::Facts Blocks = Dirty[S[T].Pending];
  FactSets::Facts Copies = Stale[S[T].Stale];
  auto IsDirtyBlock = [&](Fact F) {
    return isBlock(F.Bytes) && liesWithin(F.Bytes, Space[F.cell()].mask()) &&
           llvm::all_of(Dirty.about(S[T].Pending, F.cell()), [&](Fact Other) {
             return Other == F || !overlap(Other.Bytes, F.Bytes);
           });
  };
  auto IsStaleCopy = [&](Fact F) {
    return F == StaleCopies::traceOfPiece(F.cell()) ||
           (isBlock(F.Bytes) && !F.Flag &&
            !agree(Values[F.value()], Values[peek(S, F.cell())], F.Bytes));
  };
  return (SelfDowngrades || Blocks.empty()) &&
         (SelfInvalidates || Copies.empty()) &&
         llvm::is_sorted(Blocks, FactSets::precedes) &&
         llvm::is_sorted(Copies, FactSets::precedes) &&
         llvm::all_of(Blocks, IsDirtyBlock) &&
         llvm::all_of(Copies, IsStaleCopy);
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
