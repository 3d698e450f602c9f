//===- Delay.h - What must wait for one late write --------------*- C++ -*-===//
//
// Take an SC run, pick one write, and let it reach memory as late as it can.
// Two things spread from it to later steps:
//
//  - A step *follows* the write if program order, reads-from, write order and
//    from-reads lead from the write to it. In SC it must come afterwards.
//  - A step is *late* if the machine itself cannot do it before the write has
//    arrived.
//
// An access to the write's word that follows it but is not late can miss it,
// and closes a cycle. In message passing, the read of the flag is late. The
// read of the data then runs late too, but its copy may have been fetched
// early.
//
// Each word has its own history, so a write to a part counts as one to the
// word.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_DELAY_H
#define SISD_LIB_CHECKER_DELAY_H

#include "State.h"

namespace sisd {

class Delay {
public:
  /// One access, in the order of the SC run.
  struct Step {
    unsigned Thread = 0;
    CellId In{};
    /// The bytes that it uses; all eight if it uses the whole cell.
    uint8_t Bytes = 0;
    bool Writes = false;
    /// It acts on memory as it runs: a `syncwr`, a `syncrd` or an update.
    bool Direct = false;
    /// It is no plain read or `syncrd`, and waits for its thread's own writes.
    bool Locked = false;
    /// It is no part of the trace, as when a model counts its threads.
    bool IsHidden = false;
  };

  /// Delays \p Write, which overwrites \p Old.
  Delay(Model Machine, const Step &Write, ValueId Old, unsigned NumThreads);
  Delay(Model Machine, Words Packed);
  void pack(llvm::SmallVectorImpl<uint32_t> &Into);

  /// Whether \p Access can take effect before the delayed write, and SC forbids
  /// that.
  bool closesCycle(const Step &Access) const;
  /// Returns whether its fetch or its write-back is late.
  bool take(const Step &Access);
  void passFences(unsigned T, uint8_t Effect);
  void spawn(unsigned Parent);
  void join(unsigned T, unsigned Ended);
  /// Drops what is known of the cells that no thread will use again.
  void keepOnly(llvm::function_ref<bool(CellId)> IsUsed);

  struct Thread {
    bool Follows : 1 = false;
    /// Its statements are late from here on.
    bool RunsLate : 1 = false;
    /// And so are its fetches.
    bool FetchesLate : 1 = false;
    /// It has a write that must reach memory late.
    bool HoldsLateWrite : 1 = false;
    /// Another thread has overwritten the bytes that it wrote of `Target`.
    bool IsOverwritten : 1 = false;
    /// The bytes of `Target` in which it has the delayed write, or a later one.
    uint8_t Seen = 0;
  };

  CellId Target;
  ValueId Overwritten;
  unsigned Writer = 0;
  llvm::SmallVector<Thread, 8> Threads;

private:
  /// How far something has spread to a cell.
  enum Reach : uint8_t { Nothing, SomeRead, LatestWrite };
  struct Word {
    CellId In;
    Reach Follows = Nothing;
    Reach Late = Nothing;
  };
  /// What a thread has of a cell without a late fetch: a late write, while the
  /// thread is not late itself, and afterwards a copy that it fetched early.
  struct Line {
    CellId In;
    uint8_t Thread = 0;
    /// The bytes in which it is still up to date.
    uint8_t Readable = 0;
    /// Another thread has used the cell since, so the write has left the L1.
    bool IsPublished = false;
  };

  Word &wordFor(CellId C);
  Line *lineOf(unsigned T, CellId C);
  bool read(const Step &Access, const Word &W);
  bool write(const Step &Access, const Word &W);
  void noteOnTarget(const Step &Access);
  void runLate(unsigned T);
  void dropLines(unsigned T);

  Model Machine;
  /// The delayed write runs early, and waits in its thread.
  bool IsBuffered = false;
  llvm::SmallVector<Word, 8> Cells;
  llvm::SmallVector<Line, 8> Lines;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_DELAY_H
