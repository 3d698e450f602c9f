//===- TranslateCopies.cpp - Accesses whose pieces go in any order --------===//
//
// Those are `memcpy`, `memset` and arguments by value, and also each load or
// store that is several accesses. That one goes through a temporary:
//
//   store i128 %v, ptr @x       $t := alloca(16)
//                               write $t, low; write $t + 8, high
//                               copy(&x, $t, 16, 0x101)
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"
#include "LLVM/Pieces.h"

using namespace sisd;

/// No other thread can tell in what pieces private memory is moved, so that
/// says less about them.
void FunctionTranslator::addSide(PieceStarts &Starts, llvm::Value &Pointer,
                                 llvm::MaybeAlign Promised) {
  bool IsShared = Unit.Pointers.mayBeShared(&Pointer, Self.Private);
  Starts.addEvery(IsShared ? std::max(Promised.valueOrOne(),
                                      provenAlignment(Pointer, Unit.Layout))
                           : llvm::Align(8));
  Starts.addFieldsAt(Pointer, /*SkipsBuffers=*/!IsShared);
}

/// `memcpy`, `memmove` or `memset`. Returns the destination.
ExprId FunctionTranslator::translateBulk(llvm::CallBase &Call, Opcode Op,
                                         bool Sync) {
  ExprId Length = word(Call.getArgOperand(2));
  PieceStarts Starts(Unit.Layout, valueOf(Length));
  Starts.addFieldsOf(Call);
  auto Side = [&](unsigned Index) {
    llvm::Value *Pointer = Call.getArgOperand(Index);
    if (!Pointer->getType()->isPointerTy()) {
      Starts.addEvery(llvm::Align(1));
      return word(Pointer);
    }
    addSide(Starts, *Pointer, Call.getParamAlign(Index));
    return alignedAddress(Pointer, Call.getParamAlign(Index).valueOrOne(),
                          BulkAccessSize);
  };
  ExprId To = Side(0);
  ExprId From =
      Op == Opcode::Fill ? low(8, word(Call.getArgOperand(1))) : Side(1);
  emit({.Op = Op,
        .Operands = {To, From, Length, number(Starts.mask())},
        .Sync = Sync || tagOf(Call).has_value(),
        .At = Sync ? SiteId() : writeSiteOfStore(Call)});
  return To;
}

/// Copies the `byval` argument numbered \p Index to the new memory at \p To.
void FunctionTranslator::copyArgument(llvm::CallBase &Call, unsigned Index,
                                      ExprId To) {
  llvm::Type *Type = Call.getParamByValType(Index);
  llvm::Value *Pointer = Call.getArgOperand(Index);
  llvm::MaybeAlign Promised = Call.getParamAlign(Index);
  uint64_t Size = Unit.Layout.getTypeAllocSize(Type);
  PieceStarts Starts(Unit.Layout, Size);
  Starts.addFields(Type);
  addSide(Starts, *Pointer, Promised);
  emit({.Op = Opcode::Copy,
        .Operands = {
            To, alignedAddress(Pointer, Promised.valueOrOne(), BulkAccessSize),
            number(Size), number(Starts.mask())}});
}

/// None if \p Access, a load or a store, is one access, or if no other thread
/// can tell the order of its pieces.
std::optional<FunctionTranslator::Scattering>
FunctionTranslator::scatteringOf(llvm::Instruction &Access) {
  if (Access.isAtomic() || tagOf(Access) || Unit.Symbols.isModel(F))
    return std::nullopt;
  llvm::Value *Pointer = llvm::getLoadStorePointerOperand(&Access);
  Parts Accesses = accessesOf(llvm::getLoadStoreType(&Access), Unit.Layout);
  if (Accesses.empty())
    return std::nullopt;
  uint64_t Size = (Accesses.back().Offset / 8) + Accesses.back().bytes();
  PieceStarts Starts(Unit.Layout, Size);
  Starts.addEvery(llvm::getLoadStoreAlignment(&Access));
  for (Part P : Accesses)
    Starts.add(P.Offset / 8);
  if (movesCoercedStruct(Access))
    Starts.addFieldsAt(*Pointer, /*SkipsBuffers=*/true);
  if ((Starts.mask() == 1 && llvm::isPowerOf2_64(Size)) ||
      !Unit.Pointers.mayBeShared(Pointer, Self.Private))
    return std::nullopt;
  return Scattering{Size, Starts.mask()};
}

/// Runs \p Use on the address of a temporary, which ends afterwards.
void FunctionTranslator::withTemporary(uint64_t Size,
                                       llvm::function_ref<void(ExprId)> Use) {
  ExprId Mark = copy(Formal.leaf(StackMark));
  Use(allocate(number(Size), llvm::Align(8), "temporary"));
  emit({.Op = Opcode::Release, .Operands = {Mark}});
}

Words FunctionTranslator::gather(ExprId Address, llvm::Type *Type,
                                 Scattering How) {
  Words Value;
  withTemporary(How.Size, [&](ExprId Temporary) {
    emit({.Op = Opcode::Copy,
          .Operands = {Temporary, Address, number(How.Size),
                       number(How.Starts)}});
    Value = load(Temporary, Type);
  });
  return Value;
}

void FunctionTranslator::scatter(ExprId Address, llvm::Type *Type,
                                 const Words &Value, Scattering How,
                                 SiteId At) {
  withTemporary(How.Size, [&](ExprId Temporary) {
    store(Temporary, Type, Value);
    emit(
        {.Op = Opcode::Copy,
         .Operands = {Address, Temporary, number(How.Size), number(How.Starts)},
         .At = At});
  });
}
