//===- Primitive.h - Arithmetic that does not fit in a word -----*- C++ -*-===//
//
// A primitive is a pure operation on integers of any width or on floating-point
// numbers, named by one string: the operation, the type of its operands and, if
// it differs, the type of its result.
//
//   mul.i128    ctpop.i32    fadd.f64    fcmp_olt.f32    sitofp.i32.f80
//
// Each operand and result is passed as whole words, the lowest first.
//
// A floating-point operation may have several results, as LLVM's reference
// manual allows: a NaN has either sign and one of several payloads, and
// `minnum` returns either zero.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_IR_PRIMITIVE_H
#define SISD_IR_PRIMITIVE_H

#include "sisd/IR/Value.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"

#include <optional>

namespace sisd {

struct PrimitiveSignature {
  unsigned OperandWords;
  unsigned ResultWords;
};

/// Returns none if there is no primitive called \p Name.
std::optional<PrimitiveSignature> primitiveSignature(llvm::StringRef Name);

/// Sets \p Results to each result that is allowed, one after another.
Fault computeAllResults(llvm::StringRef Name, llvm::ArrayRef<Value> Operands,
                        llvm::SmallVectorImpl<Value> &Results);

/// Computes the first of those. Both arrays have the sizes of the signature.
Fault computePrimitive(llvm::StringRef Name, llvm::ArrayRef<Value> Operands,
                       llvm::MutableArrayRef<Value> Results);

} // namespace sisd

#endif // SISD_IR_PRIMITIVE_H
