//===- Operators.h - What the operators compute -----------------*- C++ -*-===//

#ifndef SISD_IR_OPERATORS_H
#define SISD_IR_OPERATORS_H

#include "sisd/IR/Expr.h"
#include "sisd/IR/Value.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <optional>

namespace sisd {

/// Whether \p V is not 0; none if that depends on undefined bits.
inline std::optional<bool> truthOf(Value V) {
  if (V.Bits == 0 && !V.isDefined())
    return std::nullopt;
  return V.Bits != 0;
}

/// Computes expressions. What depends on the machine is left to the caller:
/// the leaves other than constants, `ObjectSize`, `Room`, `Handler` and
/// `Offset`.
class Evaluator {
public:
  /// Gets an expression and the values of its operands.
  using Environment = llvm::function_ref<Value(const Expr &, Value, Value)>;

  /// Sees each cast and binary operator that has an operand of more than 32
  /// bits, which could be an address.
  struct Overseer {
    virtual ~Overseer() = default;
    /// May change the operands. Returns what to add to the result.
    virtual uint64_t adjust(const Expr &E, uint64_t &A, uint64_t &B) = 0;
    /// Gets the result, with that added.
    virtual void review(uint64_t Result) = 0;
  };

  Evaluator(const Table<ExprId, Expr> &Exprs, Environment Resolve,
            Overseer *Watcher = nullptr)
      : Exprs(Exprs), Resolve(Resolve), Watcher(Watcher) {}

  Value operator()(ExprId Id);

  /// The first fault met. Values computed since then mean nothing.
  Fault fault() const { return FirstFault; }

private:
  Value oversee(const Expr &E, Value A, Value B);
  Value aligned(Value Address, Value Alignment);
  Value operate(const Expr &E, Value A, Value B);
  Value arithmetic(ExprKind Kind, uint64_t A, uint64_t B);
  Value divide(ExprKind Kind, Value A, Value B);
  Value shift(ExprKind Kind, Value A, Value Count);
  Value logical(const Expr &E, Value A);
  Value raise(Fault F);

  const Table<ExprId, Expr> &Exprs;
  Environment Resolve;
  Overseer *Watcher;
  Fault FirstFault = Fault::None;
};

} // namespace sisd

#endif // SISD_IR_OPERATORS_H
