//===- FunctionTranslator.cpp - From instructions to statements -----------===//

#include "LLVM/FunctionTranslator.h"

#include "llvm/IR/Operator.h"

using namespace sisd;

/// A larger expression is computed into a register. An instruction adds only so
/// much, which bounds the depth, and the work where an operand is repeated.
static constexpr unsigned MaxFoldedSize = 32;

FunctionTranslator::FunctionTranslator(ModuleTranslator &Unit,
                                       const Instance &Self)
    : Emitter(Unit.Result.Formal), Unit(Unit), Self(Self), F(*Self.Source) {}

unsigned FunctionTranslator::bitsOf(llvm::Type *Scalar) const {
  return Unit.Layout.getTypeSizeInBits(Scalar);
}

Words FunctionTranslator::newRegisters(size_t Count, llvm::StringRef Name) {
  Words Result;
  while (Result.size() < Count)
    Result.push_back(use(newRegister(Name)));
  return Result;
}

/// Makes each use of \p Parameter unsupported. Saving it in a slot is no use.
void FunctionTranslator::withhold(llvm::Argument &Parameter) {
  Withheld.insert(&Parameter);
  for (llvm::User *User : Parameter.users()) {
    auto *Store = dyn_cast<llvm::StoreInst>(User);
    llvm::AllocaInst *Slot =
        Store ? Unit.Pointers.asSlot(Store->getPointerOperand()) : nullptr;
    if (!Slot)
      continue;
    Settled.insert(Store);
    for (llvm::User *Access : Slot->users())
      if (isa<llvm::LoadInst>(Access)) {
        Withheld.insert(Access);
        Settled.insert(Access);
      }
  }
}

/// Returns how many registers they take.
unsigned FunctionTranslator::declareParameters() {
  unsigned Count = 0;
  for (llvm::Argument &Parameter : F.args()) {
    size_t Size = parts(Parameter.getType()).size();
    Values[&Parameter] = newRegisters(Size, Parameter.getName());
    Count += Size;
    if (&F == Unit.Entry &&
        (!Unit.Options.Arguments || Parameter.getArgNo() >= 2))
      withhold(Parameter);
  }
  if (F.isVarArg()) {
    Variadic = use(newRegister("variadic"));
    ++Count;
  }
  return Count;
}

/// The store that saves a parameter in \p Slot, if that is the parameter's only
/// use and the slot's first. The two can then be one register.
static llvm::StoreInst *parameterSave(llvm::AllocaInst &Slot) {
  for (llvm::User *User : Slot.users()) {
    auto *Store = dyn_cast<llvm::StoreInst>(User);
    if (Store && isa<llvm::Argument>(Store->getValueOperand()) &&
        Store->getValueOperand()->hasOneUse() &&
        Store->getParent() == Slot.getParent() &&
        llvm::none_of(Slot.users(), [&](llvm::User *Other) {
          auto *Access = cast<llvm::Instruction>(Other);
          return Access->getParent() == Slot.getParent() &&
                 Access->comesBefore(Store);
        }))
      return Store;
  }
  return nullptr;
}

Parts FunctionTranslator::partsOfSlot(llvm::AllocaInst &Slot) const {
  return partsOfInteger(
      Unit.Layout.getTypeStoreSizeInBits(Slot.getAllocatedType()));
}

void FunctionTranslator::declareLocals() {
  for (llvm::Instruction &I : F.getEntryBlock()) {
    llvm::AllocaInst *Slot = Unit.Pointers.asSlot(&I);
    if (!Slot)
      continue;
    Settled.insert(Slot);
    Words &Held = Slots[Slot];
    llvm::StoreInst *Save = parameterSave(*Slot);
    if (Save &&
        parts(Save->getValueOperand()->getType()) == partsOfSlot(*Slot)) {
      Held = Values[Save->getValueOperand()];
      Settled.insert(Save);
    } else if (!Slot->use_empty()) {
      Held = newRegisters(partsOfSlot(*Slot).size(), "");
    }
    for (ExprId Word : Held) {
      rename(*registerOf(Word), sourceName(*Slot));
      SlotRegisters.insert(registerOf(Word)->index());
    }
  }
}

static std::string textOf(const llvm::Value &V) {
  std::string Text;
  llvm::raw_string_ostream Stream(Text);
  V.printAsOperand(Stream, /*PrintType=*/false);
  return Text;
}

Words FunctionTranslator::operand(llvm::Value *V) {
  if (Withheld.contains(V)) {
    unsupported("the program depends on the arguments of '" +
                Unit.Options.Entry +
                "'; the option 'argv' supplies argc and argv");
  } else if (auto *C = dyn_cast<llvm::Constant>(V)) {
    if (std::optional<Words> Value = Unit.constant(*C))
      return *Value;
    auto *Symbol = dyn_cast<llvm::GlobalValue>(C);
    if (Symbol && Symbol->hasExternalWeakLinkage())
      unsupported("the weak symbol '" + sourceName(C->getName()) +
                  "' has no definition and no model");
    else
      unsupported("the constant '" + textOf(*C) + "' is not modelled");
  } else if (auto Known = Values.find(V); Known != Values.end()) {
    Waiting.remove(V);
    return Known->second;
  }
  // No run gets past the `Unsupported` that stands for this value.
  return Words(parts(V->getType()).size(), undefined());
}

ExprId FunctionTranslator::word(llvm::Value *V) {
  Words Value = operand(V);
  return Value.empty() ? undefined() : Value.front();
}

void FunctionTranslator::define(llvm::Instruction &I, Words Value) {
  if (I.use_empty())
    return;
  auto *User = cast<llvm::Instruction>(I.user_back());
  bool Folds = I.hasOneUse() && User->getParent() == I.getParent() &&
               !isa<llvm::PHINode>(User);
  for (ExprId &Word : Value) {
    bool ReadsSlot = mentions(
        Word, [&](RegisterId R) { return SlotRegisters.contains(R.index()); });
    if (Folds ? sizeOf(Word) > MaxFoldedSize : ReadsSlot || !isTrivial(Word))
      Word = copy(Word);
    else if (ReadsSlot)
      Waiting.insert(&I);
  }
  // A mismatched declaration may expect more results than a builtin has.
  Value.resize(parts(I.getType()).size(), undefined());
  Values[&I] = std::move(Value);
}

Words FunctionTranslator::loadSlot(llvm::AllocaInst &Slot, llvm::Type *Type) {
  return reshape(Slots[&Slot], partsOfSlot(Slot), parts(Type));
}

void FunctionTranslator::storeSlot(llvm::AllocaInst &Slot,
                                   llvm::StoreInst &Store) {
  llvm::Value *Stored = Store.getValueOperand();
  Statement Assignment{.Op = Opcode::Assign};
  llvm::append_range(
      Assignment.Operands,
      reshape(operand(Stored), parts(Stored->getType()), partsOfSlot(Slot)));
  for (ExprId Word : Slots[&Slot])
    Assignment.Results.push_back(*registerOf(Word));

  // Compute now what was folded from the slot's old value.
  bool Saved = false;
  auto IsOverwritten = [&](RegisterId R) {
    return llvm::is_contained(Assignment.Results, R);
  };
  for (llvm::Value *Folded : Waiting)
    for (ExprId &Word : Values[Folded])
      if (mentions(Word, IsOverwritten)) {
        Word = copy(Word);
        Saved = true;
      }

  bool Redirected = !Saved && Assignment.Results.size() == 1 &&
                    Stored->hasOneUse() && Stored == Store.getPrevNode() &&
                    redirect(Store.getPrevNode(), Assignment.Operands[0],
                             Assignment.Results[0]);
  if (!Redirected && !Assignment.Results.empty())
    emit(std::move(Assignment));
}

FunctionTranslator::Outcome FunctionTranslator::dispatch(llvm::Instruction &I) {
  using llvm::Instruction;
  if (std::optional<FenceKind> Tag = tagOf(I))
    return translateTagged(I, *Tag);
  switch (I.getOpcode()) {
  case Instruction::Alloca:
    return Words{allocate(cast<llvm::AllocaInst>(I))};
  case Instruction::Load:
    return translateLoad(cast<llvm::LoadInst>(I));
  case Instruction::Store:
    return translateStore(cast<llvm::StoreInst>(I));
  case Instruction::AtomicRMW:
    return translateUpdate(cast<llvm::AtomicRMWInst>(I));
  case Instruction::AtomicCmpXchg:
    return translateExchange(cast<llvm::AtomicCmpXchgInst>(I));
  case Instruction::Fence:
    translateFence(cast<llvm::FenceInst>(I));
    return Words();
  case Instruction::Call:
  case Instruction::Invoke:
    return translateCall(cast<llvm::CallBase>(I));
  case Instruction::LandingPad:
    return translateLandingPad(cast<llvm::LandingPadInst>(I));
  case Instruction::ExtractValue:
    return translateField(I, cast<llvm::ExtractValueInst>(I).getIndices());
  case Instruction::InsertValue:
    return translateField(I, cast<llvm::InsertValueInst>(I).getIndices());
  case Instruction::ExtractElement:
  case Instruction::InsertElement:
    return translateElement(I);
  case Instruction::ShuffleVector:
    return translateShuffle(cast<llvm::ShuffleVectorInst>(I));
  case Instruction::Freeze:
    return operand(I.getOperand(0));
  case Instruction::BitCast:
    return reshape(operand(I.getOperand(0)), parts(I.getOperand(0)->getType()),
                   parts(I.getType()));
  case Instruction::Br:
  case Instruction::Switch:
  case Instruction::Ret:
  case Instruction::Resume:
  case Instruction::Unreachable:
    return Words();
  default:
    return eachLane(I.getType(), I.operands(),
                    [&](Scalars In) { return translateScalar(I, In); });
  }
}

/// Whether the compiler is free to compute something other than \p I says.
static bool isApproximate(const llvm::Instruction &I) {
  return isa<llvm::FPMathOperator>(I) &&
         (I.hasAllowReassoc() || I.hasAllowReciprocal() || I.hasApproxFunc());
}

static llvm::Type *unmodelledTypeIn(const llvm::Instruction &I) {
  for (const llvm::Value *Operand : I.operands())
    if (!isModelled(Operand->getType()))
      return Operand->getType();
  return isModelled(I.getType()) ? nullptr : I.getType();
}

void FunctionTranslator::enter(llvm::Instruction &I) {
  bool HasPlace = !Self.Transparent || (Unit.Symbols.isUsers(F) && !isEvent(I));
  setOrigin(&I, HasPlace ? Unit.Source.locationOf(I) : LocationId());
}

void FunctionTranslator::translate(llvm::Instruction &I) {
  if (isa<llvm::PHINode>(I) || Settled.contains(&I) ||
      I.isLifetimeStartOrEnd() || I.isDebugOrPseudoInst())
    return;
  enter(I);
  checkBefore(I);
  if (llvm::Type *Type = unmodelledTypeIn(I)) {
    std::string Name;
    llvm::raw_string_ostream(Name) << *Type;
    unsupported("a value of type '" + Name + "' is not modelled");
  } else if (isApproximate(I)) {
    unsupported("fast-math arithmetic is not modelled");
  } else if (I.getOpcode() == llvm::Instruction::FMul && I.hasAllowContract() &&
             fusesMultiplyAdd(F, *I.getType()->getScalarType())) {
    unsupported("a product that the compiler may fuse is not modelled");
  } else if (Outcome Value = dispatch(I)) {
    define(I, std::move(*Value));
    checkAfter(I);
    if (I.isTerminator())
      translateTerminator(I);
    else
      positionAfter(I);
  } else if (auto *Call = dyn_cast<llvm::CallBase>(&I)) {
    unsupported(isa<llvm::CallBrInst>(I)
                    ? "'asm goto' is not modelled"
                    : "this call of '" + Call->getCalledOperand()->getName() +
                          "' is not modelled");
  } else {
    unsupported(llvm::Twine(I.isAtomic() ? "this atomic '" : "this '") +
                I.getOpcodeName() + "' instruction is not modelled");
  }
}

void FunctionTranslator::run(FunctionId Id) {
  if (!Self.Transparent)
    Plan = planPositions(F, Unit.Symbols,
                         [&](llvm::Instruction &I) { return isEvent(I); });
  Formal.Functions[Id].NumParameters = declareParameters();
  declareLocals();
  checkEntry();

  Blocks Order = reachableBlocks(F, Unit.Symbols);
  for (auto [Index, Block] : llvm::enumerate(Order)) {
    CurrentBlock = Block;
    NextBlock = Index + 1 < Order.size() ? Order[Index + 1] : nullptr;
    Waiting.clear();
    bind(labelOf(*Block));
    for (llvm::PHINode &Phi : Block->phis())
      registersOf(Phi);
    positionAtStart(*Block);
    for (llvm::Instruction &I : *Block)
      translate(I);
  }
  finish(Unit.Result, Id);
}
