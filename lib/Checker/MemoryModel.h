//===- MemoryModel.h - What accesses may do ---------------------*- C++ -*-===//
//
// The search sees a machine only through this interface. An operation with
// several outcomes hands each to a callback, which may change the state that it
// gets and returns whether to go on; the operation returns false once one has
// not.
//
// A model has no steps of its own. A pending write reaches memory as a part of
// the first operation that can tell, and each operation tries all the ways in
// which that can happen.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_MEMORYMODEL_H
#define SISD_LIB_CHECKER_MEMORYMODEL_H

#include "Futures.h"
#include "State.h"

namespace sisd {

class MemoryModel {
public:
  using Outcome = llvm::function_ref<bool(State &)>;
  using ValueOutcome = llvm::function_ref<bool(State &, ValueId)>;

  virtual ~MemoryModel() = default;

  /// From now on a thread keeps only the stale values that it may read
  /// according to \p Known; all, if that is null.
  virtual void consult(Futures *Known) = 0;

  /// While it is on, a word is written back or evicted only if a step of its
  /// own thread needs that. A state that has been through such steps is of no
  /// use to a search.
  void setQuiet(bool On) { IsQuiet = On; }

  /// With \p Fresh, the thread reads no stale value.
  virtual bool read(const State &S, unsigned T, Access A, bool Fresh,
                    ValueOutcome Next) = 0;

  /// Whether an ordinary write waits in its thread. If not, each is a `store`.
  virtual bool buffersWrites() const = 0;
  virtual bool buffer(const State &S, unsigned T, Access A, ValueId V,
                      Outcome Next) = 0;

  /// Whether the model could follow no more pending writes of \p T to \p C.
  virtual bool isFull(const State &S, unsigned T, CellId C) const = 0;
  /// Whether a write to \p C could reach memory at once, with no other effect.
  virtual bool mayWriteEarly(const State &S, unsigned T, CellId C) const = 0;
  /// Whether a thread's writes to different cells reach memory in order.
  virtual bool keepsOrder() const = 0;

  /// Prepares \p T to act on memory itself, and gives what that holds.
  virtual bool bypass(const State &S, unsigned T, Access A,
                      ValueOutcome Next) = 0;
  /// Writes to memory, after `bypass`.
  virtual void store(State &S, unsigned T, Access A, ValueId V) = 0;

  /// An `ssfence`.
  virtual bool drain(const State &S, unsigned T, Outcome Next) = 0;
  /// An `llfence`.
  virtual void invalidate(State &S, unsigned T) = 0;
  /// Drops the stale values that \p T, having moved, will not read.
  virtual void forget(State &S, unsigned T) = 0;
  /// Lets one pending write of \p T reach memory for no reason.
  virtual bool writeBackAny(const State &S, unsigned T, Outcome Next) = 0;

  /// Reads and sets memory behind the caches' backs, for bookkeeping.
  virtual ValueId peek(const State &S, CellId C) const = 0;
  virtual void poke(State &S, CellId C, ValueId V) = 0;
  /// Drops every trace of \p O's cells.
  virtual void discard(State &S, ObjectId O) = 0;

  /// The threads with a pending write to \p C.
  virtual ThreadSet holdersOf(const State &S, CellId C) const = 0;
  virtual void forEachPending(const State &S, unsigned T,
                              llvm::function_ref<void(CellId)> Visit) const = 0;
  virtual bool hasStaleCopy(const State &S, unsigned T, CellId C) const = 0;
  /// Whether an access of \p T to \p C could tell how far another thread's copy
  /// has come: a piece in fixed order is pending or, for one that \p Reads, may
  /// be missed.
  virtual bool meetsPiece(const State &S, unsigned T, CellId C,
                          bool Reads) const = 0;
  /// Whether one `ThreadState::Stale` allows all that another does.
  virtual bool covers(uint32_t Stale, uint32_t Other) const = 0;

  /// Whether \p T's part of \p S is in the one form that the model keeps. Two
  /// forms of one state would only cost time, but are the sign of a wrong step.
  virtual bool isNormal(const State &S, unsigned T) const = 0;

  /// Orders threads by their caches' contents, whatever ids those have. Ties do
  /// no harm.
  virtual std::pair<uint64_t, uint64_t>
  rankOf(const ThreadState &Thread) const = 0;

  /// The work so far that the number of states does not show, in units of about
  /// one.
  virtual uint64_t effort() const = 0;
  virtual size_t bytes() const = 0;

protected:
  bool IsQuiet = false;
};

/// `sisd`, `si`, `sd` or `sc`.
std::unique_ptr<MemoryModel> makeCacheModel(Model Machine, Vocabulary &Names,
                                            Journal &Log);
/// `tso` or `pso`, with room for \p Bound writes to each cell.
std::unique_ptr<MemoryModel> makeBufferModel(Model Machine, uint64_t Bound,
                                             Vocabulary &Names, Journal &Log);

} // namespace sisd

#endif // SISD_LIB_CHECKER_MEMORYMODEL_H
