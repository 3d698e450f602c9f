//===- Fields.cpp - Finding `struct.field` in a module --------------------===//

#include "Fields.h"

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/GlobalVariable.h"

using namespace llvm;
using namespace sisd;

/// Looks through typedefs and qualifiers.
static const DICompositeType *asComposite(const DIType *Type) {
  while (const auto *Derived = dyn_cast_or_null<DIDerivedType>(Type)) {
    if (Derived->getSizeInBits() != 0)
      return nullptr;
    Type = Derived->getBaseType();
  }
  return dyn_cast_or_null<DICompositeType>(Type);
}

/// The fields and the bases of \p Record.
static SmallVector<const DIDerivedType *>
partsOf(const DICompositeType &Record) {
  SmallVector<const DIDerivedType *> Parts;
  for (const DINode *Element : Record.getElements())
    if (const auto *Part = dyn_cast_or_null<DIDerivedType>(Element);
        Part && !Part->isStaticMember() &&
        is_contained({dwarf::DW_TAG_member, dwarf::DW_TAG_inheritance},
                     Part->getTag()))
      Parts.push_back(Part);
  return Parts;
}

/// \p Part is \p Record, or lies in it at \p Offset without a name.
void FieldFinder::addMembers(const DICompositeType &Record,
                             const DICompositeType &Part, uint64_t Offset,
                             StringRef Field) {
  for (const DIDerivedType *Inner : partsOf(Part)) {
    uint64_t Start = Offset + Inner->getOffsetInBits() / 8;
    const DICompositeType *Nested = asComposite(Inner->getBaseType());
    if (Inner->getName() == Field) {
      // A flexible array has no size.
      uint64_t Size = divideCeil(Inner->getSizeInBits(), 8);
      Members[&Record] = {Start, Size != 0 ? Size : UINT32_MAX};
      InUnion |= Record.getTag() == dwarf::DW_TAG_union_type;
    } else if (Nested && Inner->getName().empty() &&
               Inner->getTag() == dwarf::DW_TAG_member) {
      addMembers(Record, *Nested, Start, Field);
    }
  }
}

FieldFinder::FieldFinder(const DebugInfoFinder &Known, const ScopedName &Record,
                         StringRef Field)
    : IsLinked(Known.compile_unit_count() > 1) {
  for (const DIType *Type : Known.types())
    if (const DICompositeType *Found = asComposite(Type);
        Found && !Found->isForwardDecl() &&
        ScopedName(*Type).answersTo(Record) && Records.insert(Found).second)
      addMembers(*Found, *Found, 0, Field);
  for (const DIType *Type : Known.types())
    if (Records.contains(asComposite(Type)) && !Type->getName().empty())
      Names.emplace_back(*Type);
}

/// Whether \p Type has the size of \p Record, and an element like each of its
/// fields. The IR has its own ways with bases, bit-fields and empty classes.
static bool isLaidOutLike(StructType &Type, const DICompositeType &Record,
                          const DataLayout &Layout) {
  const StructLayout &Elements = *Layout.getStructLayout(&Type);
  return Elements.getSizeInBits() == Record.getSizeInBits() &&
         all_of(partsOf(Record), [&](const DIDerivedType *Part) {
           if (Part->getTag() != dwarf::DW_TAG_member || Part->isBitField() ||
               asComposite(Part->getBaseType()) || Part->getSizeInBits() == 0)
             return true;
           unsigned Index =
               Elements.getElementContainingOffset(Part->getOffsetInBits() / 8);
           return Elements.getElementOffsetInBits(Index) ==
                      Part->getOffsetInBits() &&
                  Layout.getTypeAllocSizeInBits(Type.getElementType(Index)) ==
                      Part->getSizeInBits();
         });
}

bool FieldFinder::mayBeRecord(StructType &Type,
                              const DataLayout &Layout) const {
  auto [Entry, IsNew] = Judged.try_emplace(&Type);
  if (!IsNew || !Type.hasName())
    return Entry->second;
  ScopedName Own(Type);
  auto Fits = [&](const DICompositeType *Record) {
    return Record->getTag() != dwarf::DW_TAG_union_type &&
           isLaidOutLike(Type, *Record, Layout);
  };
  return Entry->second =
             any_of(Names,
                    [&](const ScopedName &N) { return Own.answersTo(N); }) ||
             (IsLinked && any_of(Records, Fits));
}

bool FieldFinder::selects(const GEPOperator &Element,
                          const DataLayout &Layout) const {
  for (auto Step = gep_type_begin(Element); Step != gep_type_end(Element);
       ++Step) {
    StructType *Record = Step.getStructTypeOrNull();
    const auto *Index = dyn_cast<ConstantInt>(Step.getOperand());
    if (!Record || !Index || !mayBeRecord(*Record, Layout))
      continue;
    uint64_t Start =
        Layout.getStructLayout(Record)->getElementOffset(Index->getZExtValue());
    uint64_t Size = std::max<uint64_t>(
        1, Layout.getTypeStoreSize(Step.getIndexedType()).getKnownMinValue());
    if (any_of(make_second_range(Members), [&](const Member &Wanted) {
          return Start < Wanted.Offset + Wanted.Size &&
                 Wanted.Offset < Start + Size;
        }))
      return true;
  }
  return false;
}

/// The field's size if it holds the byte at \p Offset in a \p Type, else 0.
uint64_t FieldFinder::sizeAt(const DIType *Type, uint64_t Offset) const {
  const DICompositeType *Whole = asComposite(Type);
  if (!Whole)
    return 0;
  if (Whole->getTag() == dwarf::DW_TAG_array_type) {
    const DICompositeType *Each = asComposite(Whole->getBaseType());
    uint64_t Stride = Each ? Each->getSizeInBits() / 8 : 0;
    return Stride != 0 ? sizeAt(Each, Offset % Stride) : 0;
  }
  if (auto Found = Members.find(Whole);
      Found != Members.end() &&
      Offset - Found->second.Offset < Found->second.Size)
    return Found->second.Size;
  for (const DIDerivedType *Part : partsOf(*Whole))
    if (uint64_t Start = Part->getOffsetInBits() / 8; Start <= Offset)
      if (const DICompositeType *Inner = asComposite(Part->getBaseType());
          Inner && Offset - Start < Inner->getSizeInBits() / 8)
        if (uint64_t Size = sizeAt(Inner, Offset - Start))
          return Size;
  return 0;
}

uint64_t FieldFinder::sizeAt(Type *Whole, uint64_t Offset,
                             const DataLayout &Layout) const {
  if (!Whole->isSized() || !Whole->isAggregateType())
    return 0;
  auto *Record = dyn_cast<StructType>(Whole);
  if (!Record) {
    Type *Each = Whole->getArrayElementType();
    uint64_t Stride = Layout.getTypeAllocSize(Each);
    return Stride != 0 ? sizeAt(Each, Offset % Stride, Layout) : 0;
  }
  if (mayBeRecord(*Record, Layout))
    for (const Member &Wanted : make_second_range(Members))
      if (Offset - Wanted.Offset < Wanted.Size)
        return Wanted.Size;
  const StructLayout *Parts = Layout.getStructLayout(Record);
  if (Offset >= Parts->getSizeInBytes())
    return 0;
  unsigned Index = Parts->getElementContainingOffset(Offset);
  return sizeAt(Record->getElementType(Index),
                Offset - Parts->getElementOffset(Index), Layout);
}

bool FieldFinder::isUsedBy(const Use &U, const DataLayout &Layout) const {
  if (const auto *Element = dyn_cast<GEPOperator>(U.get());
      Element && selects(*Element, Layout))
    return true;
  if (!isa<llvm::Constant>(U.get()))
    return false;
  APInt Offset(Layout.getIndexTypeSizeInBits(U->getType()), 0);
  const auto *Variable = dyn_cast<GlobalVariable>(
      U->stripAndAccumulateConstantOffsets(Layout, Offset, true));
  if (!Variable)
    return false;

  // Only a definition has debug information, and only a declaration is sure to
  // have the struct's own type in the IR.
  SmallVector<DIGlobalVariableExpression *, 1> Described;
  Variable->getDebugInfo(Described);
  uint64_t At = Offset.getZExtValue();
  uint64_t Size = Described.empty()
                      ? sizeAt(Variable->getValueType(), At, Layout)
                      : sizeAt(Described.front()->getVariable()->getType(), At);

  // The first field has the address of the whole, which `whole[i]` starts from.
  const auto *Step = dyn_cast<GEPOperator>(U.getUser());
  return Size != 0 &&
         (!Step || Layout.getTypeAllocSize(Step->getSourceElementType())
                           .getKnownMinValue() <= Size);
}
