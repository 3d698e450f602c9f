//===- Toy.h - The oracle's own small programs ------------------*- C++ -*-===//
//
// The oracle judges the product's answers, so it shares no code with it: it has
// its own programs, its own idea of where fences may go, and its own checker.
// The two meet only in `.sisd` text.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_TOY_H
#define SISD_TEST_UNIT_ORACLE_TOY_H

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace oracle {

constexpr unsigned MaxThreads = 3;
constexpr unsigned MaxVariables = 3;
constexpr unsigned NumRegisters = 3;
/// Every value is below this.
constexpr unsigned NumValues = 4;
/// Where a thread is once it has finished.
constexpr unsigned End = 255;

/// A constant, or a register plus a constant modulo `Toy::Modulus`.
struct Term {
  std::optional<unsigned> Register{};
  unsigned Constant = 0;
};

enum class Op : uint8_t {
  Nop,
  Read,      ///< `Register := Variable`
  Write,     ///< `Variable := A`
  SyncRead,  ///< `Register := syncrd(Variable)`
  SyncWrite, ///< `syncwr: Variable := A`
  Cas,       ///< `cas(Variable, A, B)`
  Assign,    ///< `Register := A`
  Choose,    ///< `Register := *`
  IfEqual,   ///< `cbranch(A == B) Target`
  IfUnequal,
  Jump,
  Fence,
  SsFence,
  LlFence,
};

struct Instruction {
  Op Does = Op::Nop;
  unsigned Variable = 0;
  unsigned Register = 0;
  Term A{};
  Term B{};
  unsigned Target = End;
  unsigned Next = End;
  std::string Label{};

  bool branches() const {
    return Does == Op::IfEqual || Does == Op::IfUnequal || Does == Op::Jump;
  }
  bool accessesMemory() const {
    return Does == Op::Read || Does == Op::SyncRead || Does == Op::Write ||
           Does == Op::SyncWrite || Does == Op::Cas;
  }
};

struct Thread {
  std::vector<Instruction> Code;
  unsigned Entry = 0;
};

/// One claim about a configuration.
struct Atom {
  enum Relation : uint8_t { IsAt, Holds, HoldsOtherThan, HoldsSameAs };

  Relation Says = IsAt;
  unsigned Thread = 0;
  unsigned Register = 0;
  /// An instruction, a value, or for `HoldsSameAs` a thread.
  unsigned Operand = 0;
};
using Conjunction = std::vector<Atom>;

/// One fence that synthesis could add.
struct Candidate {
  enum Placement : uint8_t { Write, After, Before, Taken, Read };

  unsigned Thread = 0;
  unsigned Index = 0;
  Placement Place = After;
  /// `SyncWrite`, `SyncRead` or one of the three fences.
  Op Kind = Op::Fence;

  /// "llfence after L3".
  std::string describe(const std::string &Label) const;
};

struct Toy {
  /// By variable; none for `*`, which is 0 or 1.
  std::vector<std::optional<unsigned>> Initial;
  unsigned Modulus = 3;
  std::vector<Thread> Threads;
  std::vector<Conjunction> Bad{};
  /// Whether the text joins them with `||` in one `bad` line.
  bool OneBadLine = false;
  /// Whether a read is a candidate, to become a `syncrd`.
  bool ReadSites = false;

  /// As `.sisd`. Only for a program without added fences.
  std::string text() const;

  /// Those at one place are in the order in which they run.
  std::vector<Candidate> candidates() const;
  std::string describe(const Candidate &C) const {
    return C.describe(Threads[C.Thread].Code[C.Index].Label);
  }
  /// \p Fences are in the order of `candidates`. No instruction moves, and a
  /// new one has the label of its place.
  Toy with(const std::vector<Candidate> &Fences) const;
};

std::string variableName(unsigned Variable);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_TOY_H
