//===- FunctionTranslator.h - From instructions to statements ---*- C++ -*-===//
//
// The formal machine is not in SSA form, so unoptimised IR needs no clean-up. A
// local that is only loaded and stored whole is a register, and an instruction
// that is used once is folded into its use:
//
//   %1 = load i32, ptr @x              $t0 := read x
//   %2 = load i32, ptr %sum            position
//   %3 = add i32 %2, %1                $sum := u32($sum + $t0)
//   store i32 %3, ptr %sum
//
// The members are defined in one file for each family of instructions.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_FUNCTIONTRANSLATOR_H
#define SISD_FRONTEND_LLVM_FUNCTIONTRANSLATOR_H

#include "LLVM/ControlFlow.h"
#include "LLVM/Emitter.h"
#include "LLVM/ModuleTranslator.h"

#include "llvm/ADT/SetVector.h"

namespace sisd {

struct AsmBlock;
class PieceStarts;

/// Runs \p Block, whose inputs have the values \p Inputs. A plain store names
/// the site \p At. Returns the outputs, which are not cut to their widths.
Words emitAsm(ModuleTranslator &Unit, Emitter &Out, const AsmBlock &Block,
              llvm::ArrayRef<ExprId> Inputs, SiteId At, bool HonorsFences);

class FunctionTranslator : public Emitter {
public:
  FunctionTranslator(ModuleTranslator &Unit, const Instance &Self);

  void run(FunctionId Id);

private:
  /// None if the instruction is not modelled.
  using Outcome = std::optional<Words>;
  using Scalars = llvm::ArrayRef<Words>;

  // FunctionTranslator.cpp: registers, values and the walk over the blocks.
  unsigned declareParameters();
  void declareLocals();
  void withhold(llvm::Argument &Parameter);
  void enter(llvm::Instruction &I);
  void translate(llvm::Instruction &I);
  Outcome dispatch(llvm::Instruction &I);
  Parts parts(llvm::Type *Type) const { return partsOf(Type, Unit.Layout); }
  unsigned bitsOf(llvm::Type *Scalar) const;
  bool targetHas(llvm::StringRef Feature) const {
    return F.getFnAttribute("target-features")
        .getValueAsString()
        .contains(Feature);
  }
  Words newRegisters(size_t Count, llvm::StringRef Name);
  Words operand(llvm::Value *V);
  /// For an operand that fits in one word.
  ExprId word(llvm::Value *V);
  void define(llvm::Instruction &I, Words Value);
  Words loadSlot(llvm::AllocaInst &Slot, llvm::Type *Type);
  void storeSlot(llvm::AllocaInst &Slot, llvm::StoreInst &Store);
  Parts partsOfSlot(llvm::AllocaInst &Slot) const;

  // TranslateSites.cpp
  bool isEvent(llvm::Instruction &I);
  SiteId addSite(Site::Placement Place, llvm::Instruction &Near, unsigned Depth,
                 SiteOrigin Origin);
  void position(SiteId At);
  void positionAtStart(llvm::BasicBlock &Block);
  void positionAfter(llvm::Instruction &I);
  SiteId siteOnEdge(llvm::BasicBlock &From, llvm::BasicBlock &To);
  SiteId writeSite(llvm::Instruction &I);
  SiteId writeSiteOfStore(llvm::Instruction &Store);
  SiteId readSite(llvm::Instruction &I);
  SiteId attach(SiteId At, llvm::Instruction &Access);
  FunctionId instanceFor(llvm::CallBase &Call, llvm::Function &Callee);

  // TranslateControl.cpp
  struct Edge {
    llvm::BasicBlock *To;
    Label Start;
    SiteId At;
  };
  Label labelOf(llvm::BasicBlock &Block);
  const Words &registersOf(llvm::PHINode &Phi);
  Label edgeTo(llvm::BasicBlock &To);
  void cross(llvm::BasicBlock &To, SiteId At, bool IsLast);
  void leaveFor(llvm::BasicBlock &To);
  void translateTerminator(llvm::Instruction &I);
  void translateBranch(llvm::BranchInst &Branch);
  void translateSwitch(llvm::SwitchInst &Switch);
  void translateUnreachable(llvm::Instruction &I);
  Words translateLandingPad(llvm::LandingPadInst &Pad);
  ExprId typeIdOf(llvm::Value &TypeInfo);

  // TranslateArithmetic.cpp
  std::string typeName(llvm::Type *Scalar) const;
  Words compute(const llvm::Twine &Operation, llvm::Type *Type,
                Scalars Operands, llvm::Type *ResultType = nullptr);
  Outcome eachLane(llvm::Type *ResultType, llvm::User::op_range Operands,
                   llvm::function_ref<Outcome(Scalars)> Scalar);
  Words binary(unsigned Opcode, llvm::Type *Type, const Words &A,
               const Words &B, bool NoSignedWrap = false);
  ExprId narrowBinary(unsigned Opcode, unsigned Bits, ExprId A, ExprId B,
                      bool NoSignedWrap);
  ExprId compare(llvm::CmpInst::Predicate Predicate, llvm::Type *Type,
                 const Words &A, const Words &B);
  Words choose(ExprId Condition, const Words &A, const Words &B);
  Words extreme(llvm::CmpInst::Predicate Keeps, llvm::Type *Type,
                const Words &A, const Words &B);
  Words resize(Words Value, unsigned From, unsigned To, bool Signed);
  Outcome convert(llvm::CastInst &Cast, const Words &Value);
  Words withSign(Words Real, llvm::Type *Type, ExprKind Kind, ExprId Sign);
  Outcome translateScalar(llvm::Instruction &I, Scalars In);

  // TranslateAggregates.cpp
  Words translateField(llvm::Instruction &I, llvm::ArrayRef<unsigned> Indices);
  Words translateElement(llvm::Instruction &I);
  Words translateShuffle(llvm::ShuffleVectorInst &Shuffle);

  // TranslateMemory.cpp
  llvm::AtomicOrdering orderingOf(llvm::Instruction &I,
                                  llvm::AtomicOrdering Written) const {
    return Unit.Events.orderingOf(I, Written, Self.KeepsOrderings);
  }
  /// An access that the library orders has no site, which could lose that.
  bool isFixed(llvm::AtomicOrdering Order) const {
    return Self.KeepsOrderings && isStrongerThanMonotonic(Order);
  }
  ExprId allocate(llvm::AllocaInst &Local);
  ExprId allocate(ExprId Size, llvm::Align Alignment, std::string Name,
                  ShapeId Shape = {});
  ExprId elementAddress(llvm::GetElementPtrInst &Element, Scalars In);
  Words load(ExprId Address, llvm::Type *Type, bool Sync = false,
             SiteId At = {}, llvm::Align Alignment = llvm::Align(8));
  void store(ExprId Address, llvm::Type *Type, const Words &Value,
             bool Sync = false, SiteId At = {},
             llvm::Align Alignment = llvm::Align(8));
  void requireLocked(bool IsLocked);
  Outcome translateLoad(llvm::LoadInst &Load);
  Outcome translateStore(llvm::StoreInst &Store);
  Outcome translateUpdate(llvm::AtomicRMWInst &Update);
  Outcome updated(llvm::AtomicRMWInst &Update, const Words &Old,
                  const Words &Value);
  Outcome updateWord(llvm::AtomicRMWInst &Update, ExprId Address, ExprId Value);
  ExprId eitherWay() {
    return emitResult(
        {.Op = Opcode::Choose, .Operands = {number(0), number(1)}});
  }
  Words exchangeWord(llvm::AtomicCmpXchgInst &Exchange, ExprId Address,
                     ExprId Expected, ExprId Desired);
  Words exchangeWide(llvm::AtomicCmpXchgInst &Exchange, ExprId Address,
                     const Words &Expected, const Words &Desired);
  Words translateExchange(llvm::AtomicCmpXchgInst &Exchange);
  void translateFence(llvm::FenceInst &Fence);
  Outcome translateTagged(llvm::Instruction &I, FenceKind Tag);

  // TranslateCopies.cpp
  /// The length and the starts of the `Copy` that stands for an access.
  struct Scattering {
    uint64_t Size;
    uint64_t Starts;
  };
  void addSide(PieceStarts &Starts, llvm::Value &Pointer,
               llvm::MaybeAlign Promised);
  ExprId translateBulk(llvm::CallBase &Call, Opcode Op, bool Sync = false);
  void copyArgument(llvm::CallBase &Call, unsigned Index, ExprId To);
  std::optional<Scattering> scatteringOf(llvm::Instruction &Access);
  void withTemporary(uint64_t Size, llvm::function_ref<void(ExprId)> Use);
  Words gather(ExprId Address, llvm::Type *Type, Scattering How);
  void scatter(ExprId Address, llvm::Type *Type, const Words &Value,
               Scattering How, SiteId At);

  // TranslatePromises.cpp
  /// Makes the verdict `unknown` unless \p Condition holds.
  void require(ExprId Condition, const llvm::Twine &Message);
  void requireNonNull(llvm::Value &Pointer, const llvm::Twine &Message);
  /// \p Pointer, for an access of \p Size bytes that promises an alignment.
  ExprId alignedAddress(llvm::Value *Pointer, llvm::Align Promised,
                        uint64_t Size);
  template <typename Access> ExprId addressFor(Access &I, llvm::Type *Type) {
    return alignedAddress(I.getPointerOperand(), I.getAlign(),
                          Unit.Layout.getTypeStoreSize(Type));
  }
  void checkEntry();
  void checkBefore(llvm::Instruction &I);
  void checkAfter(llvm::Instruction &I);
  void checkSignature(llvm::CallBase &Call);

  // TranslateCalls.cpp
  Outcome translateCall(llvm::CallBase &Call);
  Words translateOrdinaryCall(llvm::CallBase &Call, llvm::Function *Callee);
  ExprId packVariadic(llvm::CallBase &Call, bool CallsOut);
  Words passed(llvm::CallBase &Call, unsigned Index, bool CallsOut);
  void startVariadic(ExprId List);
  uint64_t sizeOfVariadicList() const;

  Outcome translateBuiltin(llvm::CallBase &Call, Builtin Kind);
  void translateSyncWrite(llvm::CallBase &Call, bool ByValue);
  Outcome translateAsm(llvm::CallBase &Call);
  void failHere(llvm::Instruction &I, const llvm::Twine &Message);

  // TranslateIntrinsics.cpp
  Outcome translateIntrinsic(llvm::CallBase &Call);
  Outcome scalarIntrinsic(llvm::CallBase &Call, Scalars In);
  Outcome realIntrinsic(llvm::CallBase &Call, Scalars In);
  Outcome translateOverflow(llvm::CallBase &Call);
  Outcome translateReduction(llvm::CallBase &Call);
  Outcome translateRelativeLoad(llvm::CallBase &Call);

  ModuleTranslator &Unit;
  const Instance &Self;
  llvm::Function &F;
  PositionPlan Plan;

  llvm::DenseMap<llvm::Value *, Words> Values;
  llvm::DenseMap<llvm::AllocaInst *, Words> Slots;
  llvm::DenseSet<uint32_t> SlotRegisters;
  /// Folded values that read a slot and have not been used yet.
  llvm::SmallSetVector<llvm::Value *, 8> Waiting;
  /// The entry's parameters that are not supplied, and loads of their slots.
  llvm::DenseSet<llvm::Value *> Withheld;
  /// Instructions that the declarations have already dealt with.
  llvm::DenseSet<llvm::Value *> Settled;
  /// The address of the packed variadic arguments.
  ExprId Variadic;

  llvm::DenseMap<llvm::BasicBlock *, Label> BlockLabels;
  llvm::BasicBlock *CurrentBlock = nullptr;
  llvm::BasicBlock *NextBlock = nullptr;
  /// Edges out of the current block that need statements of their own.
  llvm::SmallVector<Edge, 2> Detours;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_FUNCTIONTRANSLATOR_H
