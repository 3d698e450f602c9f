//===- ArgumentSlots.h - Where variadic arguments lie -----------*- C++ -*-===//
//
// A call packs its variadic arguments into one object, as `va_arg` finds them
// on the target: the saved integer registers, the saved floating-point
// registers, and then the stack. A slot that no argument takes is undefined.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_ARGUMENTSLOTS_H
#define SISD_FRONTEND_LLVM_ARGUMENTSLOTS_H

#include "LLVM/Platform.h"

namespace sisd {

/// Gives the arguments of one call their offsets in that object, in order.
class ArgumentSlots {
public:
  struct Slot {
    uint64_t At;
    /// From one element of an array to the next; 0 if it lies as in memory.
    unsigned Stride = 0;
  };

  /// Starts after the named parameters of \p Signature.
  ArgumentSlots(const VariadicList &List, const llvm::DataLayout &Layout,
                const llvm::FunctionType &Signature,
                llvm::AttributeList Attributes);

  Slot take(llvm::Type *Type, llvm::AttributeSet Attributes);
  /// How many registers of the bank with this index are not taken.
  unsigned freeIn(unsigned Bank) const { return Free[Bank]; }
  /// The offset past all that is taken.
  uint64_t end() const { return End; }

private:
  std::optional<Slot> takeRegisters(llvm::Type *Type);

  const VariadicList &List;
  const llvm::DataLayout &Layout;
  llvm::SmallVector<unsigned, 2> Free;
  uint64_t End = 0;
  bool IsNamed = true;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_ARGUMENTSLOTS_H
