//===- Fields.h - Finding `struct.field` in a module ------------*- C++ -*-===//
//
// Debug information gives a field's name and offset. Code reaches a field by a
// `getelementptr` through the struct's type or, within a global, by a constant
// address. The optimiser forgets the types, so this is for IR as clang emits
// it.
//
// Linking merges the types that have the same elements, and keeps one name. So
// in a linked module, any struct that is laid out like the wanted one counts.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_FIELDS_H
#define SISD_PASS_STATIC_FIELDS_H

#include "Names.h"

#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Operator.h"

namespace sisd {

class FieldFinder {
public:
  /// \p Record is the name of a struct or a class, or a typedef for one.
  FieldFinder(const llvm::DebugInfoFinder &Known, const ScopedName &Record,
              llvm::StringRef Field);

  bool knowsRecord() const { return !Records.empty(); }
  bool knowsField() const { return !Members.empty(); }
  /// No instruction says which member of a union it means.
  bool isInUnion() const { return InUnion; }

  /// Whether \p U uses the address of the field, or of a part of it.
  bool isUsedBy(const llvm::Use &U, const llvm::DataLayout &Layout) const;

private:
  struct Member {
    uint64_t Offset;
    uint64_t Size;
  };

  void addMembers(const llvm::DICompositeType &Record,
                  const llvm::DICompositeType &Part, uint64_t Offset,
                  llvm::StringRef Field);
  bool mayBeRecord(llvm::StructType &Type,
                   const llvm::DataLayout &Layout) const;
  bool selects(const llvm::GEPOperator &Element,
               const llvm::DataLayout &Layout) const;
  uint64_t sizeAt(const llvm::DIType *Type, uint64_t Offset) const;
  uint64_t sizeAt(llvm::Type *Whole, uint64_t Offset,
                  const llvm::DataLayout &Layout) const;

  llvm::SmallPtrSet<const llvm::DICompositeType *, 2> Records;
  /// All that the IR may call these.
  llvm::SmallVector<ScopedName, 2> Names;
  bool IsLinked;
  mutable llvm::DenseMap<const llvm::StructType *, bool> Judged;
  llvm::DenseMap<const llvm::DIType *, Member> Members;
  bool InUnion = false;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_FIELDS_H
