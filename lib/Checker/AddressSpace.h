//===- AddressSpace.h - Objects, and the cells of shared ones ---*- C++ -*-===//
//
// An address is an object's number and an offset. A stack or heap object is
// known by where it was allocated, by whom, and how many of its like came
// before it, so the order in which threads allocate does not show in a state.
//
// Two things are assumed until a run shows otherwise:
//
//  - An object is private to one thread, and lives in that thread's own state.
//  - A shared object falls into cells, the model's "words", as finely as the
//    accesses seen so far allow. Two neighbouring `int`s go stale apart unless
//    the program also reads them as one `long`.
//
// When an assumption fails it is corrected for every object of the same origin,
// and what was interpreted under it is thrown away.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_ADDRESSSPACE_H
#define SISD_LIB_CHECKER_ADDRESSSPACE_H

#include "Interner.h"

#include "sisd/IR/Program.h"

#include "llvm/ADT/DenseMap.h"

namespace sisd {

using CellId = Id<struct CellTag>;
using ObjectId = Id<struct ObjectTag>;
using OriginId = Id<struct OriginTag>;
using SeriesId = Id<struct SeriesTag>;

/// A global, or an allocating statement as reached from one place in the user's
/// source.
struct Origin {
  GlobalId Variable{};
  StatementRef Allocation{};
  LocationId Where{};
  bool Shared = false;
};

struct Object {
  enum class Storage : uint8_t { Global, Function, ThreadLocal, Stack, Heap };

  Storage Kind = Storage::Global;
  unsigned Owner = 0;
  uint32_t Size = 0;
  uint32_t Alignment = 1;
  uint32_t Ordinal = 0;
  OriginId From{};
  SeriesId Series{};
  /// If it is shared and can end: the cell that says whether it has.
  CellId Life{};
  llvm::SmallVector<CellId, 2> Cells{};
};

struct Cell {
  ObjectId Of{};
  uint32_t Offset = 0;
  /// 1, 2, 4 or 8; 0 for a cell that is only the checker's bookkeeping.
  uint8_t Size = 0;
  ValueId Initial{0};
  CellId Life{};
};

/// Some neighbouring bytes of one cell.
struct Access {
  CellId In{};
  uint8_t Offset = 0;
  uint8_t Size = 0;

  /// One bit for each byte.
  unsigned mask() const { return ((1U << Size) - 1) << Offset; }
};

struct Pointer {
  /// None if the address is in no object, or near none.
  ObjectId To{};
  int64_t Offset = 0;
};

class AddressSpace {
public:
  /// How far the assumptions above have failed since `forgive`.
  enum class Health : uint8_t {
    Sound,
    TooCoarse, ///< A cell must be split. Runs are real, but some are missed.
    Broken,    ///< Nothing more may be interpreted.
  };

  /// The bits of a pointer that are not free for tags.
  static constexpr uint64_t AddressMask = (uint64_t{1} << 47) - 1;

  /// Spawning counts as a write to this cell, since it takes the next number.
  static constexpr CellId ThreadCounter{0};

  AddressSpace(const Program &P, ValuePool &Values, bool AllowPrivate);

  const Object &operator[](ObjectId O) const { return Objects[O]; }
  const Cell &operator[](CellId C) const { return Cells[C]; }
  const Origin &originOf(ObjectId O) const { return Origins[Objects[O].From]; }
  size_t numObjects() const { return Objects.size(); }
  size_t numCells() const { return Cells.size(); }
  size_t bytes() const;

  static uint64_t addressOf(ObjectId O);
  /// The `Offset` operator.
  static uint64_t displace(uint64_t Address, uint64_t Bytes);
  Pointer decode(uint64_t Address) const;
  /// The object that \p Bits may point to once any tag bits are cleared.
  ObjectId referent(uint64_t Bits) const;

  ObjectId objectOf(GlobalId G, unsigned Thread);
  ObjectId objectOf(FunctionId F) const;
  FunctionId functionAt(uint64_t Address) const;

  /// The objects that one thread allocates with one origin, size and alignment.
  SeriesId series(StatementRef Allocation, LocationId Where, unsigned Thread,
                  uint32_t Size, uint32_t Alignment);
  /// None if there are too many objects.
  ObjectId member(SeriesId S, uint32_t Ordinal);

  /// Up to 8 bytes of what an object holds before it is written.
  Value initialValue(ObjectId O, uint32_t Offset, unsigned Size);

  bool isShared(ObjectId O) const { return originOf(O).Shared; }
  void share(ObjectId O);

  /// An aligned access of 1, 2, 4 or 8 bytes, which must not tear.
  Access word(ObjectId O, uint32_t Offset, unsigned Size);
  /// As many of \p Length bytes as lie in one cell.
  Access piece(ObjectId O, uint32_t Offset, uint64_t Length);
  CellId lifeOf(ObjectId O);

  Health health() const { return Condition; }
  /// Voids what is being interpreted.
  void abandon() { Condition = Health::Broken; }
  /// Starts again with what has been learned.
  void forgive();
  /// How often cells were merged, which rules out some runs found before.
  unsigned merges() const { return Merges; }

private:
  struct Series {
    Object Model;
    std::vector<ObjectId> Members{};
  };
  /// For each byte of an aligned 8, the size of its cell, or 0 for none yet.
  struct Layout {
    std::array<uint8_t, 8> Wanted{};
    std::array<uint8_t, 8> Issued{};
  };

  Layout &layoutAt(ObjectId O, uint32_t Offset);
  unsigned issue(Layout &L, unsigned Byte);
  CellId cellAt(ObjectId O, uint32_t Offset, unsigned Size);
  llvm::ArrayRef<uint8_t> imageOf(GlobalId G);

  const Program &P;
  ValuePool &Values;
  bool AllowPrivate;
  Health Condition = Health::Sound;
  unsigned Merges = 0;

  Table<OriginId, Origin> Origins;
  Table<ObjectId, Object> Objects;
  Table<SeriesId, Series> AllSeries;
  Table<CellId, Cell> Cells;
  llvm::DenseMap<std::tuple<uint32_t, uint32_t, uint32_t>, OriginId> OriginIds;
  llvm::DenseMap<std::tuple<uint32_t, uint32_t, uint32_t, uint32_t>, SeriesId>
      SeriesIds;
  llvm::DenseMap<std::pair<uint32_t, uint32_t>, ObjectId> ThreadLocals;
  llvm::DenseMap<std::pair<uint32_t, uint32_t>, CellId> CellIds;
  llvm::DenseMap<std::pair<uint32_t, uint32_t>, Layout> Layouts;
  llvm::DenseMap<uint32_t, std::vector<uint8_t>> Images;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_ADDRESSSPACE_H
