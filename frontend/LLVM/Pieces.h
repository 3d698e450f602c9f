//===- Pieces.h - What IR shows of the memory behind a pointer --*- C++ -*-===//
//
// The compiler may move a struct in wide words or field by field, in any order.
// So a copy's pieces are what each of those ways moves at once:
//
//   struct { long id; int data, flag; }      pieces start at 0, 8 and 12
//
// Fields are known where a global, a local, a `byval` or `sret` parameter, a
// `getelementptr` or `!tbaa.struct` shows them.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_PIECES_H
#define SISD_FRONTEND_LLVM_PIECES_H

#include "llvm/IR/Instructions.h"

namespace sisd {

/// The alignment that \p Pointer has whether or not promises are kept.
llvm::Align provenAlignment(const llvm::Value &Pointer,
                            const llvm::DataLayout &Layout);

/// Collects the operand `starts` of `Copy` and `Fill`.
class PieceStarts {
public:
  /// \p Length is none unless it is a constant.
  PieceStarts(const llvm::DataLayout &Layout, std::optional<uint64_t> Length)
      : Layout(Layout), Length(std::min(Length.value_or(Longest), Longest)) {}

  /// Adds the byte at \p Offset, if the copy has it.
  void add(int64_t Offset);
  /// Adds each multiple of \p Alignment, or of a word if that is less.
  void addEvery(llvm::Align Alignment);
  /// Adds the scalars of a \p Type that starts at \p Offset.
  void addFields(llvm::Type *Type, int64_t Offset = 0);
  /// Adds the scalars that \p Pointer is shown to lead to. With \p SkipsBuffers
  /// an array of bytes counts as having no type.
  void addFieldsAt(const llvm::Value &Pointer, bool SkipsBuffers = false);
  /// Adds those that the `!tbaa.struct` of \p Copy lists.
  void addFieldsOf(const llvm::Instruction &Copy);

  uint64_t mask() const { return Mask; }

private:
  static constexpr uint64_t Longest = UINT32_MAX;

  void addElements(llvm::Type *Element, uint64_t Count, int64_t Offset);

  const llvm::DataLayout &Layout;
  int64_t Length;
  uint64_t Mask = 1;
};

/// Whether \p Access, a load or a store, may be how clang passes a small struct
/// in a register. It then stands for an access to each field.
bool movesCoercedStruct(const llvm::Instruction &Access);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_PIECES_H
