//===- TranslateAggregates.cpp - Fields and lanes -------------------------===//
//
// An aggregate is its fields' words in a row, and a vector its lanes', so these
// instructions only pick and replace words.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"

using namespace sisd;

/// `extractvalue` or `insertvalue`.
Words FunctionTranslator::translateField(llvm::Instruction &I,
                                         llvm::ArrayRef<unsigned> Indices) {
  llvm::Type *Type = I.getOperand(0)->getType();
  size_t First = 0;
  for (unsigned Index : Indices) {
    if (Type->isArrayTy()) {
      Type = Type->getArrayElementType();
      First += Index * parts(Type).size();
      continue;
    }
    for (llvm::Type *Earlier : Type->subtypes().take_front(Index))
      First += parts(Earlier).size();
    Type = Type->getStructElementType(Index);
  }

  Words Whole = operand(I.getOperand(0));
  if (isa<llvm::ExtractValueInst>(I))
    return Words(llvm::ArrayRef(Whole).slice(First, parts(Type).size()));
  llvm::copy(operand(I.getOperand(1)), Whole.begin() + First);
  return Whole;
}

/// `extractelement` or `insertelement`.
Words FunctionTranslator::translateElement(llvm::Instruction &I) {
  auto *Type = cast<llvm::FixedVectorType>(I.getOperand(0)->getType());
  bool Inserts = isa<llvm::InsertElementInst>(I);
  unsigned Lanes = Type->getNumElements();
  Words Whole = operand(I.getOperand(0));
  size_t Size = Whole.size() / Lanes;
  Words Element = Inserts ? operand(I.getOperand(1)) : Words(Size, undefined());
  ExprId Index = keep(apply(Below, word(I.getOperand(Inserts ? 2 : 1)), Lanes));
  std::optional<uint64_t> Known = valueOf(Index);

  for (auto [At, Word] : llvm::enumerate(Whole)) {
    ExprId IsChosen =
        Known ? number(*Known == At / Size) : apply(Equal, Index, At / Size);
    ExprId &Piece = Element[At % Size];
    if (Inserts)
      Word = select(IsChosen, Piece, Word);
    else
      Piece = select(IsChosen, Word, Known ? Piece : keep(Piece));
  }
  return Inserts ? Whole : Element;
}

Words FunctionTranslator::translateShuffle(llvm::ShuffleVectorInst &Shuffle) {
  Words Both = operand(Shuffle.getOperand(0));
  Both.append(operand(Shuffle.getOperand(1)));
  size_t Size = parts(Shuffle.getType()->getElementType()).size();
  Words Result;
  for (int Lane : Shuffle.getShuffleMask())
    for (size_t I = 0; I < Size; ++I)
      Result.push_back(Lane < 0 ? undefined() : Both[Lane * Size + I]);
  return Result;
}
