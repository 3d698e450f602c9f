//===- CacheModel.cpp - SiSd, and the models inside it --------------------===//
//
// Fetches and evictions are not steps here. For each thread and cell the state
// has the set of older values that the L1 might still hold:
//
//  - When the LLC changes, its old value joins the other threads' sets.
//  - A read returns the LLC's value or a member, and keeps only the members
//  that
//    agree with what it returned.
//  - An `llfence` empties the thread's sets.
//
// The LLC's own value is never a member. Dirty bits are per byte: the dirty
// bytes of a cell lie over whichever copy of it the thread holds.
//
// Si has no dirty words, Sd no sets, and SC neither.
//
//===----------------------------------------------------------------------===//

#include "CellMaps.h"
#include "MemoryModel.h"

#include <set>

using namespace sisd;

namespace {

using Fact = FactSets::Fact;

class CacheModel final : public MemoryModel {
public:
  CacheModel(Model Machine, Vocabulary &Names, Journal &Log)
      : SelfDowngrades(Machine == Model::SiSd || Machine == Model::Sd),
        SelfInvalidates(Machine == Model::SiSd || Machine == Model::Si),
        Values(Names.Values), Space(Names.Space), Log(Log), Llc(Space) {}

  void consult(Futures *Sets) override { Known = Sets; }
  bool read(const State &S, unsigned T, Access A, bool Fresh,
            ValueOutcome Next) override;
  bool buffersWrites() const override { return SelfDowngrades; }
  bool buffer(const State &S, unsigned T, Access A, ValueId V,
              Outcome Next) override;
  bool bypass(const State &S, unsigned T, Access A, ValueOutcome Next) override;
  void store(State &S, unsigned T, Access A, ValueId V) override {
    commit(S, T, dirtied(A, V));
  }
  bool drain(const State &S, unsigned T, Outcome Next) override;
  void invalidate(State &S, unsigned T) override { S[T].Stale = 0; }
  void forget(State &S, unsigned T) override {
    S[T].Stale = Stale.filter(S[T].Stale,
                              [&](Fact F) { return mayRead(S[T], F.cell()); });
  }
  bool writeBackAny(const State &S, unsigned T, Outcome Next) override;

  ValueId peek(const State &S, CellId C) const override {
    return Llc.get(S.Memory, C);
  }
  void poke(State &S, CellId C, ValueId V) override {
    S.Memory = Llc.set(S.Memory, C, V);
  }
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

  bool writeBacks(const State &S, CellId C, AfterWriteBacks Next);
  bool writeBacks(const State &S, CellId C, ThreadSet Holders, Visited *Seen,
                  AfterWriteBacks Next);
  void writeBack(State &S, unsigned T, Fact Own);
  void commit(State &S, unsigned T, FactSets::Facts Written);
  void age(State &S, unsigned T, bool IsWriter, llvm::ArrayRef<Change> Changes);
  bool deliver(State S, unsigned T, Access A, ValueId Copy, ValueOutcome Next);

  bool mayRead(const ThreadState &Thread, CellId C) {
    return Known == nullptr ||
           (!Thread.MustInvalidate && Known->mayReadCopy(Thread.node(), C));
  }
  /// What \p T has dirty of \p C; no bytes if nothing.
  Fact dirtyPart(const State &S, unsigned T, CellId C) const {
    FactSets::Facts Own = Dirty.about(S[T].Pending, C);
    return Own.empty() ? FactSets::fact(C, ValueId(0)) : Own.front();
  }
  bool isWhole(Fact F) const {
    return F.Bytes + 1 == 1 << Space[F.cell()].Size;
  }
  Fact dirtied(Access A, ValueId V);
  ValueId overlay(Fact Top, ValueId Below);
  ValueId extract(Access A, ValueId Whole);

  const bool SelfDowngrades;
  const bool SelfInvalidates;
  ValuePool &Values;
  const AddressSpace &Space;
  Journal &Log;
  Futures *Known = nullptr;
  CellValues Llc;
  FactSets Dirty;
  FactSets Stale;
};

} // namespace

Fact CacheModel::dirtied(Access A, ValueId V) {
  if (A.Offset != 0)
    V = Values.intern({Values[V].Bits << (8 * A.Offset),
                       Values[V].Undefined << (8 * A.Offset)});
  return FactSets::fact(A.In, V, A.mask());
}

ValueId CacheModel::overlay(Fact Top, ValueId Below) {
  if (Top.Bytes == 0 || isWhole(Top))
    return Top.Bytes == 0 ? Below : Top.value();
  uint64_t Kept = 0;
  for (unsigned I = 0; I != 8; ++I)
    if ((Top.Bytes >> I & 1) == 0)
      Kept |= uint64_t{0xff} << (8 * I);
  Value Upper = Values[Top.value()];
  Value Lower = Values[Below];
  return Values.intern({Upper.Bits | (Lower.Bits & Kept),
                        Upper.Undefined | (Lower.Undefined & Kept)});
}

ValueId CacheModel::extract(Access A, ValueId Whole) {
  if (A.Size == Space[A.In].Size)
    return Whole;
  auto Mask = llvm::maskTrailingOnes<uint64_t>(8 * A.Size);
  Value V = Values[Whole];
  return Values.intern(
      {V.Bits >> (8 * A.Offset) & Mask, V.Undefined >> (8 * A.Offset) & Mask});
}

ThreadSet CacheModel::holdersOf(const State &S, CellId C) const {
  ThreadSet Holders = 0;
  for (unsigned T = 0; T != S.size(); ++T)
    if (S[T].Pending != 0 && !Dirty.about(S[T].Pending, C).empty())
      Holders |= only(T);
  return Holders;
}

/// \p Written is sorted. Each thread's stale set is rebuilt once for them all.
void CacheModel::commit(State &S, unsigned T, FactSets::Facts Written) {
  llvm::SmallVector<Change, 4> Changes;
  for (Fact F : Written) {
    ValueId Old = peek(S, F.cell());
    Changes.push_back({F, Old, overlay(F, Old)});
    if (Changes.back().New != Old)
      poke(S, F.cell(), Changes.back().New);
  }
  for (unsigned U = 0; SelfInvalidates && U != S.size(); ++U)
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
bool CacheModel::writeBacks(const State &S, CellId C, AfterWriteBacks Next) {
  ThreadSet Holders = holdersOf(S, C);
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

bool CacheModel::read(const State &S, unsigned T, Access A, bool Fresh,
                      ValueOutcome Next) {
  if (!deliver(S, T, A, peek(S, A.In), Next))
    return false;

  // Reading an older value after a write-back is the same as reading it before,
  // and so is reading one's own.
  bool GoesOn = writeBacks(S, A.In, [&](State &After, unsigned Last) {
    return Last == T || (A.mask() & ~dirtyPart(After, T, A.In).Bytes) == 0 ||
           deliver(After, T, A, peek(After, A.In), Next);
  });
  if (!GoesOn || Fresh)
    return GoesOn;

  // By value, since the order of ids may depend on timing.
  llvm::SmallVector<Fact, 8> Copies(Stale.about(S[T].Stale, A.In));
  auto Key = [&](Fact F) {
    return std::pair(Values[F.value()].Bits, Values[F.value()].Undefined);
  };
  std::sort(Copies.begin(), Copies.end(),
            [&](Fact L, Fact R) { return Key(L) < Key(R); });
  return llvm::all_of(
      Copies, [&](Fact F) { return deliver(S, T, A, F.value(), Next); });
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
  // The value that is overwritten may or may not have reached the LLC.
  if (dirtyPart(S, T, A.In).Bytes != 0 &&
      !writeBacks(S, A.In, [&](State &After, unsigned Last) {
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
  return Proceed(After) && writeBacks(S, A.In, Proceed);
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
  return writeBacks(After, Dirty[After[T].Pending].front().cell(),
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
    for (Fact F : All) {
      Value V = Values[F.value()];
      Total += hashOf({F.Cell, F.Bytes, llvm::Lo_32(V.Bits),
                       llvm::Hi_32(V.Bits), llvm::Lo_32(V.Undefined)});
    }
    return Total;
  };
  return {Sum(Dirty[Thread.Pending]), Sum(Stale[Thread.Stale])};
}

void CacheModel::discard(State &S, ObjectId O) {
  for (CellId C : Space[O].Cells)
    if (peek(S, C) != Space[C].Initial)
      poke(S, C, Space[C].Initial);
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
