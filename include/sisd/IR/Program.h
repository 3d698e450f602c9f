//===- Program.h - The formal program ---------------------------*- C++ -*-===//
//
// What every frontend yields and the checker runs: a small register machine
// with computed addresses, calls and threads. The paper's language is the part
// with constant addresses. Its `L1: x := $r0 + 1;` is the two statements
//
//   Write     <- &x, $r0 + 1      At: the write L1
//   Position                      At: after L1
//
// Pointers are numbers and are simply run, so nothing here needs a pointer
// analysis. They have 47 bits, which leaves a program its usual tag bits.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_IR_PROGRAM_H
#define SISD_IR_PROGRAM_H

#include "sisd/IR/Statement.h"

#include "llvm/Support/MathExtras.h"

namespace sisd {

/// No global, stack or heap object is larger.
constexpr uint64_t MaxObjectSize = (1U << 25) - 1;
/// A larger alignment counts as this one.
constexpr uint64_t MaxAlignment = 1U << 25;
/// That of a heap object which states none.
constexpr uint64_t HeapAlignment = 16;

/// That of a global or a stack object which states none.
constexpr uint64_t naturalAlignment(uint64_t Size) {
  return llvm::MinAlign(Size, HeapAlignment);
}

/// How the bytes of an object are named in messages: `nodes[1].next`.
struct Shape {
  struct Field {
    std::string Name;
    uint64_t Offset = 0;
    uint64_t Size = 0;
    ShapeId Inner{};
  };

  /// An array has the size of its elements here; a struct has 0.
  uint64_t Stride = 0;
  ShapeId Element{};
  std::vector<Field> Fields{};
};

/// The signed numbers from `Low` to `High`.
struct Interval {
  int64_t Low = 0;
  int64_t High = 0;

  bool contains(int64_t Number) const {
    return Low <= Number && Number <= High;
  }
  bool operator==(const Interval &) const = default;
};

struct Global {
  /// A part of the initial value that is not plain bytes, such as an address.
  struct Patch {
    uint64_t Offset = 0;
    uint8_t Size = 8;
    /// It uses no register, and the address of no thread-local.
    ExprId Value{};
  };

  std::string Name{};
  uint64_t Size = 8;
  /// A power of two, or 0 for the natural one.
  uint64_t Alignment = 0;
  /// The start of the initial value. The rest is zero.
  std::vector<uint8_t> Bytes{};
  std::vector<Patch> Patches{};
  /// One word that starts with any value of the program's domain: `x=*`.
  bool Arbitrary = false;
  /// If set, such a word has this domain instead: `x=0..2`.
  std::optional<Interval> Domain{};
  /// Writing it is a bad state.
  bool Constant = false;
  bool ThreadLocal = false;
  /// If not empty, any access makes the verdict `unknown`, with this message.
  std::string Unsupported{};
  ShapeId Shape{};
};

struct Function {
  std::string Name{};
  /// The parameters come first. The others start at 0 in a process, and
  /// undefined in any other function.
  Table<RegisterId, std::string> Registers{};
  unsigned NumParameters = 0;
  std::vector<Statement> Body{};
  /// It models a library function: its accesses count as its caller's.
  bool Library = false;
};

/// A configuration is bad if the condition holds. `At` never stands under a
/// negation or a comparison: an inserted fence could then cause a bad state.
struct BadLine {
  ExprId Condition{};
  LocationId Where{};
};

struct Program {
  Table<GlobalId, Global> Globals;
  Table<FunctionId, Function> Functions;
  /// The threads that run from the start, named by their functions.
  std::vector<FunctionId> Processes;
  std::vector<BadLine> Bad;
  int64_t DomainLow = 0;
  int64_t DomainHigh = 1;

  Table<ExprId, Expr> Exprs;
  Table<SiteId, Site> Sites;
  Table<LocationId, Location> Locations;
  Table<ShapeId, Shape> Shapes;

  const Statement &operator[](StatementRef Ref) const {
    return Functions[Ref.Function].Body[Ref.Index];
  }

  /// An empty location for none.
  Location locationOf(LocationId Where) const {
    return Where ? Locations[Where] : Location();
  }

  ExprId leaf(ExprKind Kind, uint64_t Immediate = 0) {
    return Exprs.add({.Kind = Kind, .Immediate = Immediate});
  }
  ExprId constant(uint64_t Bits) { return leaf(ExprKind::Constant, Bits); }
  ExprId use(RegisterId R) { return leaf(ExprKind::Register, R.index()); }
  ExprId addressOf(GlobalId G) {
    return leaf(ExprKind::GlobalAddress, G.index());
  }
  ExprId addressOf(FunctionId F) {
    return leaf(ExprKind::FunctionAddress, F.index());
  }
  ExprId cast(ExprKind Kind, unsigned Width, ExprId A) {
    return Exprs.add({.Kind = Kind, .Operands = {A}, .Immediate = Width});
  }
  ExprId apply(ExprKind Kind, ExprId A, ExprId B = {}, ExprId C = {}) {
    return Exprs.add({.Kind = Kind, .Operands = {A, B, C}});
  }

  /// The function that \p S calls by name; none for any other statement.
  FunctionId calleeOf(const Statement &S) const {
    if (S.Op != Opcode::Call)
      return {};
    const Expr &Callee = Exprs[S.Operands.front()];
    return Callee.Kind == ExprKind::FunctionAddress
               ? FunctionId(Callee.Immediate)
               : FunctionId();
  }

  /// Whether there is a `bad` line, or an assertion outside the library. A
  /// program with neither says nothing about its data, even if it may abort.
  bool statesAProperty() const;

  /// What follows an object's name for \p Size bytes at \p Offset: "[1].next",
  /// or "+8" where the shape does not tell.
  std::string pathTo(ShapeId Root, uint64_t Offset, uint64_t Size) const;
};

} // namespace sisd

#endif // SISD_IR_PROGRAM_H
