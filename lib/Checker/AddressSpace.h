//===- AddressSpace.h - Objects, and the cells of shared ones ---*- C++ -*-===//
//
// An address is an object's number and an offset. A stack or heap object is
// known by where it was allocated, by whom, and how many of its like came
// before it, so the order in which threads allocate does not show in a state.
//
// Three things are assumed until a run shows otherwise:
//
//  - An object is private to one thread, and lives in that thread's own state.
//  - A cell, the unit in which a state keeps shared memory, is as large as the
//    widest access to its bytes so far. Its size changes no outcome, since the
//    models follow each byte, but one that is accessed only whole is cheaper.
//  - No copy races, so its pieces may go in one fixed order.
//
// When an assumption fails it is corrected for every object of the same origin,
// and what was interpreted under it is thrown away.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_ADDRESSSPACE_H
#define SISD_LIB_CHECKER_ADDRESSSPACE_H

#include "Blocks.h"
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
  /// Some copy races on some of its bytes.
  bool HasRacyBytes = false;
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
  /// Some access to it is a piece in fixed order.
  bool HasPieces = false;
  ValueId Initial{0};
  CellId Life{};

  ByteMask mask() const { return bytesAt(0, Size); }
};

/// One block of a cell.
struct Access {
  CellId In{};
  uint8_t Offset = 0;
  uint8_t Size = 0;
  /// It is a piece in fixed order: a part of a copy whose other orders are not
  /// tried. That loses no run unless it races.
  bool IsPiece = false;

  ByteMask mask() const { return bytesAt(Offset, Size); }
};

/// What has been done to an address. It is never both shifted and negated.
struct AddressForm {
  /// To the left, or to the right if it is negative.
  int Shift = 0;
  bool Negated = false;

  uint64_t apply(uint64_t Address) const;
  uint64_t undo(uint64_t Bits) const;
  bool operator==(const AddressForm &) const = default;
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
    TooCoarse, ///< Runs are real, but a proof needs finer cells or steps.
    Broken,    ///< Nothing more may be interpreted.
  };

  /// The bits of a pointer that are not free for tags.
  static constexpr uint64_t AddressMask = (uint64_t{1} << 47) - 1;

  /// The number of a cell has this many bits.
  static constexpr unsigned CellBits = 23;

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
  /// What that gives for any address that is too far from \p O to be told. It
  /// is out of bounds, and nothing else is known of it.
  static uint64_t farFrom(ObjectId O);
  Pointer decode(uint64_t Address) const;
  /// The forms that the program has given to addresses so far.
  llvm::ArrayRef<AddressForm> forms() const { return Forms; }
  void allow(AddressForm As);
  /// Visits each object that \p Bits may point to, tagged and in any form.
  template <typename Visit>
  void forEachReferent(uint64_t Bits, Visit Do) const {
    for (AddressForm As : Forms)
      if (ObjectId O = decode(As.undo(Bits)).To)
        Do(O);
  }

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

  /// An access to one block.
  Access word(ObjectId O, uint32_t Offset, unsigned Size);
  /// The size of the cell that holds a byte.
  unsigned cellSizeAt(ObjectId O, uint32_t Offset);
  /// An access to several bytes that each could move alone. They are a block of
  /// one cell.
  Access block(ObjectId O, uint32_t Offset, unsigned Size);
  /// \p A, as a piece in fixed order.
  Access asPiece(Access A);
  CellId lifeOf(ObjectId O);
  /// Whether there is room for the cells of one more statement's step.
  bool hasRoomForCells() const { return Cells.size() < (1U << CellBits) / 2; }

  /// A piece in fixed order has raced on these \p Bytes of \p C.
  void noteRace(CellId C, ByteMask Bytes);
  /// Whether that has happened to any of these bytes.
  bool isRacy(ObjectId O, uint32_t Offset, unsigned Size) const;

  Health health() const { return Condition; }
  /// Voids what is being interpreted.
  void abandon() { Condition = Health::Broken; }
  /// Starts again with what has been learned.
  void forgive();

private:
  struct Series {
    Object Model;
    std::vector<ObjectId> Members{};
  };
  /// For each byte of an aligned 8, the size of its cell, or 0 for none yet.
  struct Layout {
    std::array<uint8_t, 8> Wanted{};
    std::array<uint8_t, 8> Issued{};
    ByteMask Racy = 0;
  };

  Layout &layoutAt(ObjectId O, uint32_t Offset);
  unsigned issue(Layout &L, unsigned Byte);
  CellId cellAt(ObjectId O, uint32_t Offset, unsigned Size);
  llvm::ArrayRef<uint8_t> imageOf(GlobalId G);

  const Program &P;
  ValuePool &Values;
  bool AllowPrivate;
  Health Condition = Health::Sound;
  llvm::SmallVector<AddressForm, 4> Forms = {AddressForm()};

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
