//===- AsmChoices.cpp - What the compiler may do with assembly ------------===//

#include "LLVM/AsmChoices.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/InstrTypes.h"

using namespace sisd;
using OperandKind = AsmOperand::Kind;

namespace {

/// What one instruction does with one operand.
struct OperandUse {
  AsmOperand Operand;
  unsigned Size = 0;
  bool Reads = false;
  bool Writes = false;

  bool isInMemory() const { return Operand.Is == OperandKind::Memory; }
};

} // namespace

/// With the registers that \p I does not name, and without immediates.
static llvm::SmallVector<OperandUse, 4> usesOf(const AsmInstruction &I) {
  llvm::SmallVector<OperandUse, 4> Uses;
  bool Moves = I.Op < AsmOp::Xchg || I.Op == AsmOp::Set;
  for (const AsmOperand &Operand : I.Operands) {
    if (Operand.Is == OperandKind::Immediate)
      continue;
    if (&Operand == &I.Operands.back())
      Uses.push_back({Operand, I.Size, !Moves, !I.onlyLooks()});
    else
      Uses.push_back({Operand, I.SourceSize, true,
                      I.Op == AsmOp::Xchg || I.Op == AsmOp::Xadd});
  }
  auto Add = [&](unsigned Register, unsigned Size, bool Writes) {
    Uses.push_back({{OperandKind::Register, Register}, Size, true, Writes});
  };
  if (I.Op == AsmOp::Cmpxchg)
    Add(AsmBlock::Rax, I.Size, true);
  if (I.Op == AsmOp::Cmpxchg16b)
    for (unsigned Register :
         {AsmBlock::Rax, AsmBlock::Rbx, AsmBlock::Rcx, AsmBlock::Rdx})
      Add(Register, 8, Register == AsmBlock::Rax || Register == AsmBlock::Rdx);
  return Uses;
}

namespace {

class ChoiceFinder {
public:
  explicit ChoiceFinder(const AsmBlock &Block)
      : Call(*Block.Call), Block(Block), Code(Block.Instructions) {}

  AsmChoices run();

private:
  void refuseIf(bool Condition, llvm::StringRef Why) {
    if (Condition && Found.Obstacle.empty())
      Found.Obstacle = Why;
  }
  void noteRead(unsigned Register, unsigned Size) {
    Found.BytesRead[Register] = std::max(Found.BytesRead[Register], Size);
  }
  size_t firstAfter(size_t Index) const;
  bool isKnownImmediate(const OperandUse &Use) const;
  bool declaresMemory() const;
  void checkRegister(size_t Index, const OperandUse &Use);
  void checkMemory(size_t Index, const OperandUse &Use);
  void checkSharing(size_t Index, unsigned Output);

  const llvm::CallBase &Call;
  const AsmBlock &Block;
  llvm::ArrayRef<AsmInstruction> Code;
  AsmChoices Found;
};

} // namespace

/// No instruction before this one can run after the one at \p Index.
size_t ChoiceFinder::firstAfter(size_t Index) const {
  size_t First = Index + 1;
  for (size_t At = Code.size(); At-- > First;)
    if (Code[At].Op == AsmOp::Jump)
      First = std::min<size_t>(First, Code[At].Target);
  return First;
}

/// Whether nothing but a sign-extended immediate would assemble. It then has as
/// many bytes as the instruction wants.
bool ChoiceFinder::isKnownImmediate(const OperandUse &Use) const {
  AsmBinding Binding = Block.bindingOf(Use.Operand.Register);
  const auto *Number = dyn_cast_or_null<llvm::ConstantInt>(
      Block.initialValueOf(Use.Operand.Register));
  return Number && Binding.Immediates &&
         Binding.Immediates->contains(Number->getSExtValue()) &&
         (Binding.isImmediate() || Use.Operand.Size != Use.Size);
}

/// A pointer in a register may lead to any of the operands in memory.
bool ChoiceFinder::declaresMemory() const {
  return Block.ClobbersMemory ||
         llvm::any_of(llvm::make_second_range(Block.Bindings),
                      [](const AsmBinding &B) { return B.IsAddress; });
}

void ChoiceFinder::checkRegister(size_t Index, const OperandUse &Use) {
  unsigned Register = Use.Operand.Register;
  AsmBinding Binding = Block.bindingOf(Register);
  if (Use.Reads && !isKnownImmediate(Use)) {
    noteRead(Register, Use.Size);
    refuseIf(Binding.MayBeMemory && Use.Size > Binding.Size,
             "it reads past an operand that may be in memory");
  }
  if (!Use.Writes)
    return;
  refuseIf(!Binding.IsOutput && !Binding.IsInput && !Binding.IsClobbered,
           "it writes a register that is neither an output nor clobbered");
  if (Binding.IsOutput)
    checkSharing(Index, Register);
}

void ChoiceFinder::checkMemory(size_t Index, const OperandUse &Use) {
  AsmBinding Binding = Block.bindingOf(Use.Operand.Register);
  noteRead(Use.Operand.Register, 8);
  refuseIf(!declaresMemory() || Call.doesNotAccessMemory() ||
               (Use.Writes && Call.onlyReadsMemory()),
           "it accesses memory that its constraints leave out; it needs a "
           "\"memory\" clobber");
  if (!Binding.IsAddress || !Binding.MayBeRegister)
    return;
  // If it is a register, the compiler stores all of it after the statement.
  refuseIf(Use.Reads || Use.Size != Binding.Size ||
               llvm::any_of(Code.drop_front(firstAfter(Index)),
                            [](const AsmInstruction &Later) {
                              return Later.Op != AsmOp::Set;
                            }),
           "it matters whether an output is in a register or in memory");
  checkSharing(Index, Use.Operand.Register);
}

/// \p Output is written at \p Index.
void ChoiceFinder::checkSharing(size_t Index, unsigned Output) {
  AsmBinding Written = Block.bindingOf(Output);
  if (Written.IsEarlyClobber)
    return;
  for (const AsmInstruction &Later : Code.drop_front(firstAfter(Index)))
    for (const OperandUse &Use : usesOf(Later)) {
      unsigned Input = Use.Operand.Register;
      AsmBinding Needed = Block.bindingOf(Input);
      // The address of an operand in memory takes a register too.
      bool MayShare =
          Needed.IsAddress || (Needed.IsInput && !Needed.IsOutput &&
                               Needed.MayBeRegister && !isKnownImmediate(Use));
      if (!MayShare || Input == Output ||
          std::max(Input, Output) < AsmBlock::FirstOperand)
        continue;
      if (!Written.IsInput)
        refuseIf(true, "an output may share its register with an input that "
                       "is used later; it needs an early clobber, '&'");
      else if (!llvm::is_contained(Found.MustDiffer, std::pair(Output, Input)))
        Found.MustDiffer.emplace_back(Output, Input);
    }
}

AsmChoices ChoiceFinder::run() {
  refuseIf(Block.HasOpenChoice,
           "an operand may or may not be a given register");
  bool UsesFlags = false;
  for (const AsmBlock::Output &O : Block.Outputs) {
    UsesFlags |= O.Flag.has_value();
    noteRead(O.Register, Block.bindingOf(O.Register).Size);
  }
  bool Orders = Block.HasIdleLock;
  for (auto [Index, I] : llvm::enumerate(Code)) {
    UsesFlags |= I.Condition.Tests != AsmCondition::Kind::Always;
    Orders |= I.Op == AsmOp::Fence || I.Op == AsmOp::Trap;
    for (const OperandUse &Use : usesOf(I))
      if (Use.isInMemory())
        checkMemory(Index, Use);
      else
        checkRegister(Index, Use);
  }
  refuseIf(Orders && Call.onlyReadsMemory(),
           "the optimiser may drop or move it; it needs to be volatile");
  refuseIf(UsesFlags && Block.DropsFlags,
           "it uses the flags of an addition to the stack");
  return std::move(Found);
}

AsmChoices sisd::findChoices(const AsmBlock &Block) {
  return ChoiceFinder(Block).run();
}
