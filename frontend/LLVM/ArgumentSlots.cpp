//===- ArgumentSlots.cpp - Where variadic arguments lie -------------------===//

#include "LLVM/ArgumentSlots.h"

#include "llvm/Config/llvm-config.h"

using namespace sisd;

ArgumentSlots::ArgumentSlots(const VariadicList &List,
                             const llvm::DataLayout &Layout,
                             const llvm::FunctionType &Signature,
                             llvm::AttributeList Attributes)
    : List(List), Layout(Layout) {
  for (const VariadicList::Bank &Bank : List.Banks) {
    Free.push_back(Bank.Count);
    End = Bank.End;
  }
  if (!List.Banks.empty())
    for (auto [Index, Type] : llvm::enumerate(Signature.params()))
      // On Arm the address of the result has a register of its own.
      if (!List.IsArm ||
          !Attributes.hasParamAttr(Index, llvm::Attribute::StructRet))
        take(Type, Attributes.getParamAttrs(Index));
  IsNamed = false;
}

std::optional<ArgumentSlots::Slot>
ArgumentSlots::takeRegisters(llvm::Type *Type) {
  // Clang makes an array of a struct that takes several registers or none.
  bool IsArray = Type->isArrayTy();
  llvm::Type *Element = IsArray ? Type->getArrayElementType() : Type;
  uint64_t Size = Layout.getTypeAllocSize(Element).getKnownMinValue();
  if (List.Banks.empty() || Element->isAggregateType() ||
      Element->isX86_FP80Ty() || (Size > 16 && !IsNamed))
    return std::nullopt;

  bool IsInteger = Element->isIntOrPtrTy();
  bool IsPair = IsInteger && Size > 8;
  unsigned Index = IsInteger ? VariadicList::Integers : VariadicList::Reals;
  const VariadicList::Bank &Bank = List.Banks[Index];
  unsigned &Left = Free[Index];
  unsigned Each = IsPair ? 2 : 1;
  uint64_t Needed = Each * (IsArray ? Type->getArrayNumElements() : 1);
  if (IsPair && List.IsArm)
    Left -= Left % 2;
  if (Needed > Left) {
    // On x86, LLVM before 21 gives up the last register against the ABI.
    if (List.IsArm || LLVM_VERSION_MAJOR < 21)
      Left = 0;
    return std::nullopt;
  }
  Slot Found{Bank.End - (Left * Bank.Width), IsArray ? Each * Bank.Width : 0};
  Left -= Needed;
  return Found;
}

ArgumentSlots::Slot ArgumentSlots::take(llvm::Type *Type,
                                        llvm::AttributeSet Attributes) {
  llvm::MaybeAlign Alignment = Attributes.getStackAlignment();
  if (llvm::Type *Copied = Attributes.getByValType()) {
    Type = Copied;
    Alignment = Attributes.getAlignment();
  } else if (std::optional<Slot> InRegisters = takeRegisters(Type)) {
    return *InRegisters;
  }
  uint64_t At =
      llvm::alignTo(End, Alignment.value_or(Layout.getABITypeAlign(Type)));
  End = llvm::alignTo(At + Layout.getTypeAllocSize(Type).getKnownMinValue(), 8);
  return {At};
}
