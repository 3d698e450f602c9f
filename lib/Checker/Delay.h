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
// An access to the write's bytes that follows it but is not late can miss it,
// and closes a cycle. In message passing, the read of the flag is late. The
// read of the data then runs late too, but its copy may have been fetched
// early.
//
// Each byte has its own history. An access to several is one step, through
// which both things spread from any of its bytes to all.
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
    ByteMask Bytes = 0;
    /// Those are all the bytes of the cell.
    bool IsWhole = false;
    bool Writes = false;
    /// It acts on memory as it runs: a `syncwr`, a `syncrd` or an update.
    bool Direct = false;
    /// It is no plain read or `syncrd`, and waits for its thread's own writes.
    bool Locked = false;
    /// It is no part of the trace, as when a model counts its threads.
    bool IsHidden = false;
    /// It is a write that is late although it need not be.
    bool IsHeldBack = false;
  };

  /// Delays \p Write, which overwrites \p Old.
  Delay(Model Machine, const Step &Write, ValueId Old, unsigned NumThreads);
  Delay(Model Machine, Words Packed);
  void pack(llvm::SmallVectorImpl<uint32_t> &Into);

  /// Whether \p Access can take effect before the delayed write, and SC forbids
  /// that.
  bool closesCycle(const Step &Access) const;
  /// The bytes of `Target` in which \p T would find a late write of its own.
  ByteMask ownBytes(unsigned T) const;
  /// Whether \p Write is to other bytes of `Target`, and could be early.
  bool mayHoldBack(const Step &Write) const {
    return Write.In == Target && !Threads[Write.Thread].RunsLate &&
           !wordOf(Target).Late.precedes(Write);
  }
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
    /// The bytes of the delayed write in which it has that, or a later one.
    ByteMask Seen = 0;
  };

  CellId Target;
  ByteMask Delayed = 0;
  /// What `Target` holds until the delayed write arrives.
  ValueId Before;
  unsigned Writer = 0;
  llvm::SmallVector<Thread, 8> Threads;

private:
  /// The bytes of a cell that something has spread to.
  struct Reach {
    ByteMask Used = 0;
    /// Of those, the ones where it has reached the latest write.
    ByteMask Written = 0;

    /// A read comes after the latest write, and a write after every access.
    bool precedes(const Step &Access) const {
      return overlap(Access.Bytes, Access.Writes ? Used : Written);
    }
    void add(ByteMask Bytes, bool Writes) {
      Used |= Bytes;
      Written |= Writes ? Bytes : 0;
    }
  };
  struct Word {
    CellId In;
    Reach Follows{};
    Reach Late{};
  };
  /// What a thread has of a cell without a late fetch: its own late writes and,
  /// once it runs late, a copy that it fetched early.
  struct Line {
    CellId In;
    uint8_t Thread = 0;
    ByteMask Held = 0;
    /// Of those, the bytes that are still up to date.
    ByteMask Readable = 0;
    /// Another thread has used these since, so their write has left the L1.
    ByteMask Published = 0;
    /// These have been evicted or fetched late, so no early copy has them.
    ByteMask Spent = 0;
    /// It is a write of the whole cell, which leaves nothing to fetch.
    bool IsWholeWrite = false;
  };

  Word &wordFor(CellId C);
  Word wordOf(CellId C) const;
  Line lineOf(unsigned T, CellId C) const;
  Line &lineFor(unsigned T, CellId C);
  bool read(const Step &Access, const Word &W);
  bool write(const Step &Access, const Word &W);
  void spend(const Step &Access);
  void runLate(unsigned T);
  void dropLines(unsigned T);

  Model Machine;
  /// The delayed write runs early, and waits in its thread.
  bool IsBuffered = false;
  /// The other bytes of `Target`, where an access follows and is not late.
  Reach Early;
  /// Those where a late step has seen a value from before the delayed write.
  ByteMask ReadLate = 0;
  llvm::SmallVector<Word, 8> Cells;
  llvm::SmallVector<Line, 8> Lines;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_DELAY_H
