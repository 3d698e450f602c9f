//===- BufferModel.cpp - TSO and PSO --------------------------------------===//
//
// A thread's writes wait in a queue. Under TSO they leave it in order. Under
// PSO one may pass those that it does not overlap, as if each byte had a queue.
// A read sees memory through the thread's own queue. A locked operation waits
// for the writes that it could not pass.
//
// As with caches, a write leaves its queue only when some operation can tell.
// Under TSO those before it leave too, each perhaps after other threads' writes
// to its cell, so one operation can set off a chain of them.
//
//===----------------------------------------------------------------------===//

#include "CellMemory.h"

#include <set>

using namespace sisd;

namespace {

class BufferModel final : public CellMemory {
public:
  BufferModel(Model Machine, uint64_t Bound, Vocabulary &Names, Journal &Log)
      : CellMemory(Names, Log), HasOneQueue(Machine == Model::Tso),
        Bound(Bound) {}

  bool read(const State &S, unsigned T, Access A, bool Fresh,
            ValueOutcome Next) override;
  bool buffersWrites() const override { return true; }
  bool buffer(const State &S, unsigned T, Access A, ValueId V,
              Outcome Next) override;
  bool isFull(const State &S, unsigned T, CellId C) const override {
    return count(S, T, C) >= Bound;
  }
  bool mayWriteEarly(const State &S, unsigned T, CellId C) const override {
    return HasOneQueue ? S[T].Pending == 0 : count(S, T, C) == 0;
  }
  bool keepsOrder() const override { return HasOneQueue; }
  bool bypass(const State &S, unsigned T, Access A, ValueOutcome Next) override;
  void store(State &S, unsigned, Access A, ValueId V) override {
    poke(S, A.In, overlay(dirtied(A, V), peek(S, A.In)));
  }
  bool drain(const State &S, unsigned T, Outcome Next) override;
  bool writeBackAny(const State &S, unsigned T, Outcome Next) override;
  void discard(State &S, ObjectId O) override;

  ThreadSet holdersOf(const State &S, CellId C) const override;
  void forEachPending(const State &S, unsigned T,
                      llvm::function_ref<void(CellId)> Visit) const override {
    for (Fact F : Queues[S[T].Pending])
      Visit(F.cell());
  }
  bool meetsPiece(const State &S, unsigned T, CellId C, bool) const override;
  bool isNormal(const State &S, unsigned T) const override;
  std::pair<uint64_t, uint64_t>
  rankOf(const ThreadState &Thread) const override;
  uint64_t effort() const override { return Queues.effort(); }
  size_t bytes() const override { return Llc.bytes() + Queues.bytes(); }

  // Nothing here is ever stale.
  void consult(Futures *) override {}
  void invalidate(State &, unsigned) override {}
  void forget(State &, unsigned) override {}
  bool hasStaleCopy(const State &, unsigned, CellId) const override {
    return false;
  }
  bool covers(uint32_t, uint32_t) const override { return true; }

private:
  using Cells = llvm::SmallVector<CellId, 8>;
  /// Gets the state after some writes have left, and whose came last.
  using AfterFlushes = llvm::function_ref<bool(State &, unsigned)>;

  size_t count(const State &S, unsigned T, CellId C) const {
    return llvm::count_if(Queues[S[T].Pending],
                          [&](Fact F) { return F.cell() == C; });
  }
  /// The writes that \p T could let go next.
  llvm::SmallVector<Fact, 8> heads(const State &S, unsigned T) const;
  Cells withThoseAhead(const State &S, CellId C) const;
  void flush(State &S, unsigned T, Fact Head);
  bool flushes(const State &S, unsigned Asker, CellId C, AfterFlushes Next);

  const bool HasOneQueue;
  const uint64_t Bound;
  /// Oldest first; under PSO, by cell and then so. Only what does not need a
  /// sorted set is used.
  FactSets Queues;
};

} // namespace

ThreadSet BufferModel::holdersOf(const State &S, CellId C) const {
  ThreadSet Holders = 0;
  for (unsigned T = 0; T != S.size(); ++T)
    if (S[T].Pending != 0 && count(S, T, C) != 0)
      Holders |= only(T);
  return Holders;
}

bool BufferModel::meetsPiece(const State &S, unsigned T, CellId C, bool) const {
  for (unsigned U = 0; U != S.size(); ++U)
    for (Fact F : Queues[S[U].Pending])
      if (U != T && F.Flag && F.cell() == C)
        return true;
  return false;
}

llvm::SmallVector<FactSets::Fact, 8> BufferModel::heads(const State &S,
                                                        unsigned T) const {
  FactSets::Facts Queue = Queues[S[T].Pending];
  llvm::SmallVector<Fact, 8> Heads;
  ByteMask Ahead = 0;
  for (Fact F : HasOneQueue ? Queue.take_front() : Queue) {
    if (!Heads.empty() && Heads.back().cell() != F.cell())
      Ahead = 0;
    if (!overlap(F.Bytes, Ahead))
      Heads.push_back(F);
    Ahead |= F.Bytes;
  }
  return Heads;
}

/// \p C, and the cells whose writes may have to leave before one to \p C does.
BufferModel::Cells BufferModel::withThoseAhead(const State &S, CellId C) const {
  Cells Found = {C};
  for (size_t I = 0; HasOneQueue && I != Found.size(); ++I) {
    for (const ThreadState &Thread : S.Threads) {
      bool IsAhead = false;
      for (Fact F : llvm::reverse(Queues[Thread.Pending])) {
        IsAhead |= F.cell() == Found[I];
        if (IsAhead && !llvm::is_contained(Found, F.cell()))
          Found.push_back(F.cell());
      }
    }
  }
  return Found;
}

void BufferModel::flush(State &S, unsigned T, Fact Head) {
  llvm::SmallVector<Fact, 16> Queue(Queues[S[T].Pending]);
  assert(llvm::is_contained(heads(S, T), Head));
  poke(S, Head.cell(), overlay(Head, peek(S, Head.cell())));
  Queue.erase(llvm::find(Queue, Head));
  S[T].Pending = Queues.intern(Queue);
  logWriteBack(S, T, Head);
}

/// Tries every order in which writes to \p C, and those ahead of them, leave.
bool BufferModel::flushes(const State &S, unsigned Asker, CellId C,
                          AfterFlushes Next) {
  if (holdersOf(S, C) == 0)
    return true;
  Cells Wanted = withThoseAhead(S, C);
  std::set<std::vector<uint32_t>> Seen;
  std::vector<State> Open = {S};
  while (!Open.empty()) {
    const State From = std::move(Open.back());
    Open.pop_back();
    for (unsigned T = 0; T != S.size(); ++T) {
      for (Fact Head : heads(From, T)) {
        if ((IsQuiet && T != Asker) || !llvm::is_contained(Wanted, Head.cell()))
          continue;
        State After = From;
        flush(After, T, Head);
        std::vector<uint32_t> Key = {T, Head.Cell, After.Memory};
        for (const ThreadState &Thread : After.Threads)
          Key.push_back(Thread.Pending);
        if (!Seen.insert(std::move(Key)).second)
          continue;
        Open.push_back(After);
        if (Head.cell() == C && !Next(After, T))
          return false;
      }
    }
  }
  return true;
}

bool BufferModel::read(const State &S, unsigned T, Access A, bool,
                       ValueOutcome Next) {
  auto Deliver = [&](State &After, bool MayBeOwn) {
    ValueId Seen = peek(After, A.In);
    unsigned OwnBytes = 0;
    for (Fact F : Queues[After[T].Pending]) {
      if (F.cell() == A.In) {
        Seen = overlay(F, Seen);
        OwnBytes |= F.Bytes;
      }
    }
    return (!MayBeOwn && (A.mask() & ~OwnBytes) == 0) ||
           Next(After, extract(A, Seen));
  };
  // Reading one's own write is the same before it leaves and after.
  State Now = S;
  return Deliver(Now, true) &&
         (IsQuiet || (holdersOf(S, A.In) & ~only(T)) == 0 ||
          flushes(S, T, A.In, [&](State &After, unsigned Last) {
            return Last == T || Deliver(After, false);
          }));
}

bool BufferModel::buffer(const State &S, unsigned T, Access A, ValueId V,
                         Outcome Next) {
  auto Append = [&](State &After) {
    llvm::SmallVector<Fact, 16> Queue(Queues[After[T].Pending]);
    Queue.insert(
        llvm::partition_point(
            Queue, [&](Fact F) { return HasOneQueue || F.cell() <= A.In; }),
        dirtied(A, V));
    After[T].Pending = Queues.intern(Queue);
    return Next(After);
  };
  // There is no proof to be had any more, but a bad state may still turn up.
  if (isFull(S, T, A.In))
    return flushes(S, T, A.In, [&](State &After, unsigned Last) {
      return Last != T || count(After, T, A.In) + 1 != Bound || Append(After);
    });
  State After = S;
  return Append(After);
}

bool BufferModel::bypass(const State &S, unsigned T, Access A,
                         ValueOutcome Next) {
  if (HasOneQueue && S[T].Pending != 0)
    return drain(S, T, [&](State &After) { return bypass(After, T, A, Next); });
  auto Waits = [&](const State &Now) {
    return llvm::any_of(Queues[Now[T].Pending], [&](Fact F) {
      return F.cell() == A.In && overlap(F.Bytes, A.mask());
    });
  };
  auto Proceed = [&](State &After, unsigned = 0) {
    return Waits(After) || Next(After, extract(A, peek(After, A.In)));
  };
  State After = S;
  if (IsQuiet) {
    // Nothing leaves but what the operation waits for, oldest first.
    ByteMask Needed = A.mask();
    llvm::SmallVector<Fact, 8> Leaving;
    for (Fact F : llvm::reverse(Queues[S[T].Pending])) {
      if (F.cell() == A.In && overlap(F.Bytes, Needed)) {
        Needed |= F.Bytes;
        Leaving.push_back(F);
      }
    }
    for (Fact F : llvm::reverse(Leaving))
      flush(After, T, F);
    return Proceed(After);
  }
  return Proceed(After) && flushes(S, T, A.In, Proceed);
}

bool BufferModel::drain(const State &S, unsigned T, Outcome Next) {
  // Most writes have no rival in another queue, and leave no choice.
  State After = S;
  auto Head = [&] { return Queues[After[T].Pending].front(); };
  while (After[T].Pending != 0 && holdersOf(After, Head().cell()) == only(T))
    flush(After, T, Head());
  if (After[T].Pending == 0)
    return Next(After);

  CellId C = (HasOneQueue ? Queues[After[T].Pending].back() : Head()).cell();
  return flushes(After, T, C, [&](State &Later, unsigned Last) {
    return Last != T || count(Later, T, C) != 0 || drain(Later, T, Next);
  });
}

bool BufferModel::writeBackAny(const State &S, unsigned T, Outcome Next) {
  return llvm::all_of(heads(S, T), [&](Fact Head) {
    State After = S;
    flush(After, T, Head);
    return Next(After);
  });
}

void BufferModel::discard(State &S, ObjectId O) {
  reset(S, O);
  for (ThreadState &Thread : S.Threads)
    Thread.Pending = Queues.filter(
        Thread.Pending, [&](Fact F) { return Space[F.cell()].Of != O; });
}

bool BufferModel::isNormal(const State &S, unsigned T) const {
  FactSets::Facts Queue = Queues[S[T].Pending];
  return S[T].Stale == 0 &&
         (HasOneQueue ||
          llvm::is_sorted(Queue,
                          [](Fact A, Fact B) { return A.Cell < B.Cell; })) &&
         llvm::all_of(Queue, [&](Fact F) {
           return isBlock(F.Bytes) && count(S, T, F.cell()) <= Bound;
         });
}

std::pair<uint64_t, uint64_t>
BufferModel::rankOf(const ThreadState &Thread) const {
  uint64_t Rank = 0;
  for (Fact F : Queues[Thread.Pending])
    Rank = (3 * Rank) + hashOf(F);
  return {Rank, 0};
}

std::unique_ptr<MemoryModel> sisd::makeBufferModel(Model Machine,
                                                   uint64_t Bound,
                                                   Vocabulary &Names,
                                                   Journal &Log) {
  return std::make_unique<BufferModel>(Machine, Bound, Names, Log);
}
