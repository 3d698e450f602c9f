//===- Automaton.h - An .rmm model, as it is defined ------------*- C++ -*-===//
//
// The language defines a process as an automaton with one instruction on each
// transition. Control structures only shape it:
//
//   L: either { read: x = 0; goto L          read: x = 0 (  L
//      or read: x = 1 };                                    | read: x = 1
//      write: y := 1                                        o
//                                                           | write: y := 1
//                                                           o
//
// A transition that is not enabled is not taken, and its process stays where it
// is. States are numbered in the order of the text.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_AUTOMATON_H
#define SISD_FRONTEND_RMM_AUTOMATON_H

#include "Rmm/Preprocessor.h"
#include "sisd/IR/Program.h"

namespace sisd::rmm {

/// The domain Z, as far as a word holds it.
constexpr Interval Integers = {INT64_MIN, INT64_MAX};

/// A variable or a register.
struct Declaration {
  Token Name{};
  /// None for `*`.
  std::optional<int64_t> Initial{};
  Interval Domain = Integers;
};

/// `x`, `x[my]`, `x[1]` or `[$p + 1]`.
struct MemoryOperand {
  enum class Kind : uint8_t { Global, Own, Others, Pointer };

  Kind Is = Kind::Global;
  /// Its first token.
  Token Name{};
  /// Of the global; or of the owner, among the other processes.
  uint64_t Index = 0;
  ExprId Pointer{};
};

using StateId = Id<struct StateTag>;
using TransitionId = Id<struct TransitionTag>;

struct Transition {
  enum class Kind : uint8_t {
    Nop,
    Assign, ///< `Result := Value`.
    Stage,  ///< The same, for a `Value` in the domain of `Memory`.
    Assume, ///< That `Value` holds.
    Load,   ///< `read: Result := Memory`.
    Await,  ///< `read: Memory = Expected`.
    Write,  ///< `write: Memory := Value`.
    Cas,    ///< `cas(Memory, Expected, Value)`.
    Fence,
    Unsupported, ///< For the reason `Reason`.
  };

  Kind Does = Kind::Nop;
  /// A `syncrd` or a `syncwr`.
  bool Sync = false;
  FenceKind Fence = FenceKind::Full;
  RegisterId Result{};
  MemoryOperand Memory{};
  ExprId Expected{};
  ExprId Value{};
  llvm::StringRef Reason{};

  StateId From{};
  StateId To{};
  /// For the test of an `if` or a `while`, the transition of its failure.
  TransitionId Otherwise{};
  /// The site that a fence after it has, if one may go there.
  std::optional<Site::Placement> Then = Site::Placement::After;
  Token Where{};
  /// The statement, for reports.
  std::string Text{};

  bool accesses() const { return Does >= Kind::Load && Does <= Kind::Cas; }
};

struct State {
  llvm::SmallVector<TransitionId, 2> Out{};
  /// The statement that starts here.
  Token Where{};
  std::string Text{};
};

struct Automaton {
  /// The keyword `process`, and the number after it.
  Token Where{};
  unsigned Copies = 1;
  std::vector<Declaration> Locals{};
  llvm::StringMap<unsigned> LocalNumbers{};
  Table<RegisterId, Declaration> Registers{};
  /// The first is the initial one.
  Table<StateId, State> States{};
  Table<TransitionId, Transition> Transitions{};
  llvm::StringMap<StateId> Labels{};

  /// Whether some path reads \p R before it writes it.
  bool usesInitialValue(const Program &P, RegisterId R) const;
};

struct Model {
  /// In each line, a label or `*` for each process.
  std::vector<std::vector<Token>> Forbidden;
  std::vector<Declaration> Globals;
  std::vector<Automaton> Automata;
  /// Bounds on the value of each expression, from the domains of registers.
  Table<ExprId, Interval> Ranges;
};

/// Adds \p M to \p P, which has only its expressions. Errors go to \p Source.
void lower(const Model &M, Program &P, Preprocessor &Source, bool ReadSites,
           bool ForProgress);

} // namespace sisd::rmm

#endif // SISD_FRONTEND_RMM_AUTOMATON_H
