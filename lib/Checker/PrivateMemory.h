//===- PrivateMemory.h - The objects of one thread --------------*- C++ -*-===//
//
// Which objects the running thread has allocated, and what its private ones
// hold. All of it is part of the thread's local state.
//
// A loop that allocates must come back to a state that it has been in, so a
// dead private object's address is used again, but only once nothing points to
// it: a dangling pointer never comes back to life. Other threads may hold the
// address of a shared object, so that one is never used again.
//
// A pointer is recognised in a register or an aligned word, in any form that
// `AddressArithmetic` allows. Once the program has stored it elsewhere, or read
// a part of it, it cannot be followed: its object is then *exposed*, and that
// address is never used again either.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_PRIVATEMEMORY_H
#define SISD_LIB_CHECKER_PRIVATEMEMORY_H

#include "AddressSpace.h"

#include <map>

namespace sisd {

class PrivateMemory {
public:
  explicit PrivateMemory(AddressSpace &Space) : Space(Space) {}

  /// None if there are too many objects.
  ObjectId allocate(SeriesId S);
  /// For a private stack or heap object.
  bool isAlive(ObjectId O) const;
  void freeHeap(ObjectId O);

  llvm::ArrayRef<ObjectId> stack() const { return Stack; }
  void popStack();
  /// Makes the addresses of popped objects usable again, but for those that
  /// memory or \p Results, the returning function's, still point to.
  void recycleStack(llvm::ArrayRef<Value> Results);
  /// Leaves them to `save`, since registers may still point to them.
  void postponeRecycling() { NumPopped = 0; }

  Value read(ObjectId O, uint32_t Offset, unsigned Size);
  void write(ObjectId O, uint32_t Offset, unsigned Size, Value V);

  /// Shares what \p V points to, and what that points to, if it is private.
  void publish(Value V);

  /// Appends the state to \p Out. \p Roots are the live registers.
  void save(llvm::SmallVectorImpl<uint32_t> &Out, llvm::ArrayRef<Value> Roots);
  /// Takes up the state that \p In starts with; no words mean a new thread's.
  void restore(Words In);
  size_t bytes() const {
    return SavedPages.bytes() + (Pages.size() * 2 * sizeof(Page));
  }

private:
  enum class Status : uint8_t {
    Unused,
    Alive,
    AliveAndStored, ///< Its address may be in private memory.
    Dead,
    DeadAndReferenced, ///< Only while collecting.
  };

  static constexpr unsigned PageSize = 64;
  /// The bits of each byte, and then which of them are undefined.
  using PageData = std::array<uint32_t, 2 * PageSize / sizeof(uint32_t)>;
  struct Page {
    PageData Data;
    /// Its number in `SavedPages`, or 0 if it has changed.
    uint32_t Saved = 0;
  };
  using PageKey = std::pair<uint32_t, uint32_t>;

  Status &statusOf(ObjectId O);
  Value peek(ObjectId O, uint32_t Offset) const;
  void expose(Value V);
  Page &pageAt(ObjectId O, uint32_t Offset);
  void kill(ObjectId O);
  void collect(size_t FirstDead, llvm::ArrayRef<Value> Roots, bool ScanMemory);
  llvm::SmallVector<Value, 8> wordsOf(const Page &P) const;

  AddressSpace &Space;
  Interner SavedPages;

  /// Shared objects are on it too.
  std::vector<ObjectId> Stack;
  std::vector<ObjectId> Heap;
  std::vector<ObjectId> Dead;
  /// Sorted; alive or dead.
  std::vector<ObjectId> Exposed;
  /// For each series of shared objects, how many have been allocated.
  std::map<SeriesId, uint32_t> Counts;
  /// By object and page number; only pages that have been written.
  std::map<PageKey, Page> Pages;

  std::vector<Status> Statuses;
  /// For a series of private objects, an ordinal below which none is unused.
  llvm::SmallDenseMap<uint32_t, uint32_t, 8> FirstUnused;
  /// The tail of `Dead` that `popStack` added, and whether any was stored.
  size_t NumPopped = 0;
  bool PoppedStored = false;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_PRIVATEMEMORY_H
