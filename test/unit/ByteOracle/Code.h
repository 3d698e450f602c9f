//===- Code.h - The byte oracle's programs ----------------------*- C++ -*-===//
//
// The oracle in Oracle/ knows the paper's language, whose variables are whole
// words. This one knows what C adds: accesses of mixed sizes, copies, the heap,
// spawn and join. It too meets the product only in `.sisd` text.
//
// Memory is four objects of 16 bytes: the variables `g` and `s`, and two that
// one `malloc` statement gives out.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_CODE_H
#define SISD_TEST_UNIT_BYTEORACLE_CODE_H

#include "../Oracle/Toy.h"

#include "llvm/ADT/SmallVector.h"

#include <array>

namespace bytes {

using oracle::Candidate;
using oracle::MaxThreads;

constexpr unsigned ObjectSize = 16;
constexpr unsigned NumVariables = 2;
constexpr unsigned NumObjects = 4;
constexpr unsigned MemorySize = NumObjects * ObjectSize;

/// The first registers hold data. The last two hold pointers, and a new thread
/// gets them from its parent.
constexpr unsigned NumDataRegisters = 4;
constexpr unsigned NumRegisters = NumDataRegisters + 2;

/// An offset from a pointer register, or else from the start of `g`, which `s`
/// follows.
struct Place {
  unsigned Offset = 0;
  std::optional<unsigned> Pointer{};
};

enum class Op : uint8_t {
  Read,            ///< `Register := At`
  Write,           ///< `At := Source`, or `At := Value` if there is none
  Copy,            ///< `copy(At, From, Size, Starts)`
  Fill,            ///< `fill(At, Value, Size, Starts)`
  Cas,             ///< `cas(At, Expected, Value)`
  CompareExchange, ///< `Register := update(At, Register == Expected, Value)`
  Exchange,        ///< `Register := update(At, 1, Value)`
  Add,             ///< `Register := update(At, 1, Register +% Value)`
  Fence,           ///< `ssfence` if it `Drains`, then `llfence` if it `Drops`
  Free,            ///< `free(Register)`
  Spawn,           ///< Of the thread `Target`.
  Join,
  // The rest touch only registers.
  Malloc,    ///< `Register :=` the address of the object `Target`
  ShiftLeft, ///< `Register := Register << Value`, and so on
  ShiftRight,
  And,
  Xor,
  IfEqual, ///< `cbranch(Register == Expected) Target`
  IfUnequal,
  Assert, ///< `assert(Register != Expected)`
};

/// The part of a read, write, copy or fill that moves in one step.
struct Piece {
  unsigned Offset = 0;
  unsigned Size = 0;
};

struct Instruction {
  Op Does = Op::Fence;
  Place At{};
  unsigned Size = 0;
  unsigned Register = 0;
  uint64_t Value = 0;
  uint64_t Expected = 0;
  unsigned Target = 0;
  std::optional<unsigned> Source{};
  Place From{};
  std::optional<uint64_t> Starts{};
  /// A `syncrd` or a `syncwr`.
  bool IsSync = false;
  bool Drains = false;
  bool Drops = false;
  /// Synthesis may make this access `IsSync`, or put fences in this empty one.
  bool IsSite = false;

  bool accessesMemory() const { return Does <= Op::Add; }
  bool movesPieces() const { return Does <= Op::Fill; }
  bool branches() const { return Does == Op::IfEqual || Does == Op::IfUnequal; }
  bool isLocal() const {
    return Does >= Op::Malloc || (Does == Op::Fence && !Drains && !Drops);
  }
  llvm::SmallVector<Piece, 8> pieces() const;
};

/// The data registers of all threads, once all have ended.
using Result = std::array<uint64_t, MaxThreads * NumDataRegisters>;

/// What a program asserts about its result.
struct Claim {
  /// A bit for each register of a `Result` that counts.
  unsigned Observed = 0;
  /// At most 63.
  std::vector<Result> Listed{};
  /// Whether the listed results are the bad ones, or all others are.
  bool ListsBad = true;

  bool rejects(const Result &Final) const;
};

struct Code {
  /// A thread that none spawns runs from the start.
  std::vector<std::vector<Instruction>> Threads;
  std::array<uint8_t, NumVariables * ObjectSize> Initial{};
  Claim Claimed{};

  std::optional<unsigned> parentOf(unsigned Thread) const;
  /// Branches to the instruction then lead to the one that followed it.
  void erase(unsigned Thread, unsigned Index);

  /// As `.sisd`, with a table of sites if there are any.
  std::string text() const;

  /// These three are as for a `Toy`.
  std::vector<Candidate> candidates() const;
  static std::string describe(const Candidate &C);
  Code with(const std::vector<Candidate> &Fences) const;
};

/// An instruction's label in the text.
std::string labelOf(unsigned Thread, unsigned Index);

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_CODE_H
