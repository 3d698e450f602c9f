//===- Stripping.cpp - Taking promises out of proved code -----------------===//

#include "Stripping.h"

#include "Lowering.h"

#include "LLVM/Compatibility.h"
#include "LLVM/Library.h"
#include "LLVM/Pieces.h"
#include "LLVM/Promises.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace sisd;

/// Whether the constant or instruction \p Element stays inside a variable.
static bool isProvenInBounds(const GEPOperator &Element,
                             const DataLayout &Layout) {
  const llvm::Value *Base = Element.getPointerOperand();
  APInt Bytes(Layout.getIndexTypeSizeInBits(Base->getType()), 0);
  bool CanBeNull = false;
  bool CanBeFreed = false;
  return isa<AllocaInst, GlobalVariable>(Base) &&
         all_of(Element.indices(),
                [](const llvm::Value *Index) {
                  const auto *Number = dyn_cast<ConstantInt>(Index);
                  return Number && Number->getValue().isIntN(31);
                }) &&
         Element.accumulateConstantOffset(Layout, Bytes) &&
         Bytes.ule(Base->getPointerDereferenceableBytes(Layout, CanBeNull,
                                                        CanBeFreed));
}

/// The hooks of the lowerings have only what the pass has given them.
static bool isHook(const llvm::Value &Callee) {
  return Callee.getName().starts_with(HookPrefix);
}

namespace {

class Stripper {
public:
  explicit Stripper(ArrayRef<llvm::Function *> Proved)
      : M(*Proved.front()->getParent()), Layout(M.getDataLayout()),
        Kinds(M.getContext()), Definitions(Proved.begin(), Proved.end()) {}

  std::vector<llvm::Function *> run();

private:
  AttributeList stripped(AttributeList Attributes, bool KeepsNoUndef) const;
  void stripMetadata(Instruction &I) const;
  void stripFlags(Instruction &I) const;
  Align keptAlignment(const llvm::Value &Pointer, Align Promised,
                      uint64_t Size) const;
  void stripAlignment(Instruction &I) const;
  void stripAttributes(CallBase &Call) const;
  bool settle(CallBase &Call) const;
  void stripCall(CallBase &Call);
  llvm::Constant *stripped(llvm::Constant *C, bool IsInitial);
  void stripDeclaration(llvm::Function &F) const;
  void forgetBuiltins() const;
  void roundProducts() const;

  Module &M;
  const DataLayout &Layout;
  MetadataKinds Kinds;
  SetVector<llvm::Function *> Definitions;
  /// What the definitions mention, and so on.
  SetVector<GlobalValue *> Symbols;
  bool HasHandlers = false;
};

} // namespace

AttributeList Stripper::stripped(AttributeList Attributes,
                                 bool KeepsNoUndef) const {
  for (unsigned Index : Attributes.indexes()) {
    AttributeSet Set = Attributes.getAttributes(Index);
    AttributeMask Broken;
    for (Attribute A : Set) {
      bool Stays =
          (A.hasAttribute(Attribute::NoUndef) && KeepsNoUndef &&
           Index != AttributeList::ReturnIndex) ||
          (A.hasAttribute(Attribute::Alignment) && Set.getByValType()) ||
          // With nothing to catch it, an exception ends the run.
          (A.hasAttribute(Attribute::NoUnwind) && !HasHandlers);
      if (!Stays && treatmentOf(A) == Treatment::Stripped)
        Broken.addAttribute(A);
    }
    Attributes =
        Attributes.removeAttributesAtIndex(M.getContext(), Index, Broken);
  }
  return Attributes;
}

void Stripper::stripMetadata(Instruction &I) const {
  SmallVector<std::pair<unsigned, MDNode *>, 4> Attached;
  I.getAllMetadataOtherThanDebugLoc(Attached);
  for (unsigned Kind : make_first_range(Attached))
    if (Kinds[Kind] == Treatment::Stripped)
      I.setMetadata(Kind, nullptr);

  auto IsStripped = [](const Metadata *Property) {
    return treatmentOfLoopProperty(Property) == Treatment::Stripped;
  };
  if (const MDNode *Loop = I.getMetadata(LLVMContext::MD_loop);
      Loop && any_of(Loop->operands(), IsStripped))
    updateLoopMetadataDebugLocations(I, [&](Metadata *Property) {
      return IsStripped(Property) ? nullptr : Property;
    });
}

void Stripper::stripFlags(Instruction &I) const {
  if (auto *Element = dyn_cast<GEPOperator>(&I);
      Element && isProvenInBounds(*Element, Layout))
    return;
  bool KeepsNoSignedWrap = isCheckedForOverflow(I);
  I.dropPoisonGeneratingFlags();
  if (KeepsNoSignedWrap)
    I.setHasNoSignedWrap();
  if (isa<FPMathOperator>(I))
    I.copyFastMathFlags(FastMathFlags());
  if (auto *Call = dyn_cast<CallInst>(&I);
      Call && Call->getTailCallKind() == CallInst::TCK_Tail)
    Call->setTailCallKind(CallInst::TCK_None);
}

Align Stripper::keptAlignment(const llvm::Value &Pointer, Align Promised,
                              uint64_t Size) const {
  return std::max(checkedAlignment(Promised, Size),
                  std::min(Promised, provenAlignment(Pointer, Layout)));
}

void Stripper::stripAlignment(Instruction &I) const {
  auto Lower = [&](auto &Access, Type *Accessed) {
    Access.setAlignment(
        keptAlignment(*Access.getPointerOperand(), Access.getAlign(),
                      Layout.getTypeStoreSize(Accessed).getKnownMinValue()));
  };
  if (auto *Load = dyn_cast<LoadInst>(&I))
    Lower(*Load, Load->getType());
  else if (auto *Store = dyn_cast<StoreInst>(&I))
    Lower(*Store, Store->getValueOperand()->getType());
  else if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
    Lower(*Update, Update->getType());
  else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
    Lower(*Exchange, Exchange->getCompareOperand()->getType());
}

void Stripper::stripAttributes(CallBase &Call) const {
  // Those of assembly follow from its constraints, which the proof checks.
  if (Call.isInlineAsm() || isHook(*Call.getCalledOperand()))
    return;
  AttributeList Before = Call.getAttributes();
  const llvm::Function *Callee = Call.getCalledFunction();
  bool CallsLibrary = Callee && Callee->isDeclaration() &&
                      !Callee->isIntrinsic() &&
                      builtinOf(Call) == Builtin::None;
  Call.setAttributes(stripped(Before, /*KeepsNoUndef=*/CallsLibrary));
  if (!isa<MemIntrinsic>(Call))
    return;
  for (unsigned Index : {0, 1})
    if (MaybeAlign Promised = Before.getParamAlignment(Index)) {
      Align Kept =
          keptAlignment(*Call.getArgOperand(Index), *Promised, BulkAccessSize);
      Call.addParamAttr(Index,
                        Attribute::getWithAlignment(M.getContext(), Kept));
    }
}

/// Whether \p Size only tells a fortified function how much room there is. That
/// then fails just where the proof would have found an access out of bounds.
static bool onlyGuardsBounds(const CallBase &Size) {
  return all_of(Size.uses(), [](const Use &U) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    return Call && U.getOperandNo() == 3 &&
           is_contained<StringRef>(
               {"__memcpy_chk", "__memmove_chk", "__memset_chk"},
               Call->getCalledOperand()->getName());
  });
}

/// Gives the users of an intrinsic the result that it has in the proof. Returns
/// whether that makes \p Call needless.
bool Stripper::settle(CallBase &Call) const {
  IRBuilder<> B(&Call);
  auto Operand = [&](unsigned Index) { return Call.getArgOperand(Index); };
  llvm::Value *Result = nullptr;
  switch (Call.getIntrinsicID()) {
  case Intrinsic::assume:
    if (Call.hasOperandBundles() && !isa<ConstantInt>(Operand(0)))
      B.CreateAssumption(Operand(0));
    return Call.hasOperandBundles();
  case Intrinsic::is_constant:
    Result = B.getInt1(isa<ConstantData>(Operand(0)));
    break;
  case Intrinsic::objectsize:
    if (onlyGuardsBounds(Call))
      return false;
    Result = unknownObjectSize(Call);
    break;
  case Intrinsic::fmuladd:
    Result =
        fusesMultiplyAdd(*Call.getFunction(), *Call.getType()->getScalarType())
            ? B.CreateIntrinsic(Intrinsic::fma, Call.getType(),
                                {Operand(0), Operand(1), Operand(2)})
            : B.CreateFAdd(B.CreateFMul(Operand(0), Operand(1)), Operand(2));
    break;
  default:
    if (isa<MemIntrinsic>(Call) ||
        treatmentOf(Call.getIntrinsicID()) != Treatment::Stripped)
      return false;
    if (Call.use_empty())
      return true;
    Result = llvm::Constant::getNullValue(Call.getType());
  }
  Call.replaceAllUsesWith(Result);
  return true;
}

/// The optimiser makes it a `memcpy` again where it can tell the ranges apart.
static void allowOverlap(CallBase &Copy) {
  const llvm::Value *To = getUnderlyingObject(Copy.getArgOperand(0));
  const llvm::Value *From = getUnderlyingObject(Copy.getArgOperand(1));
  auto IsObject = IsaPred<AllocaInst, GlobalVariable>;
  if (To != From && IsObject(To) && IsObject(From))
    return;
  if (!isa<IntrinsicInst>(Copy)) {
    Copy.setCalledFunction(Copy.getModule()->getOrInsertFunction(
        "memmove", Copy.getFunctionType()));
    return;
  }
  Copy.setCalledFunction(
      declareIntrinsic(*Copy.getModule(), Intrinsic::memmove,
                       Copy.getFunctionType()->params().take_front(3)));
}

void Stripper::stripCall(CallBase &Call) {
  if (isa<IntrinsicInst>(Call) && settle(Call)) {
    Call.eraseFromParent();
    return;
  }
  stripAttributes(Call);
  if (isa<MemCpyInst>(Call) || (builtinOf(Call) == Builtin::Copy &&
                                Call.getCalledOperand()->getName() == "memcpy"))
    allowOverlap(Call);
}

/// Also notes the symbols in \p C. What is undefined in an initial value is
/// zero in the proof.
llvm::Constant *Stripper::stripped(llvm::Constant *C, bool IsInitial) {
  if (auto *Symbol = dyn_cast<GlobalValue>(C)) {
    Symbols.insert(Symbol);
    return C;
  }
  if (IsInitial && isa<UndefValue>(C))
    return llvm::Constant::getNullValue(C->getType());
  if (!isa<ConstantExpr, ConstantAggregate>(C))
    return C;

  SmallVector<llvm::Constant *> Parts;
  for (llvm::Value *Operand : C->operands())
    Parts.push_back(stripped(cast<llvm::Constant>(Operand), IsInitial));
  if (auto *Element = dyn_cast<GEPOperator>(C);
      Element && !isProvenInBounds(*Element, Layout) && !Element->getInRange())
    return ConstantExpr::getGetElementPtr(Element->getSourceElementType(),
                                          Parts[0],
                                          ArrayRef(Parts).drop_front());
  if (auto *Expression = dyn_cast<ConstantExpr>(C))
    return Instruction::isBinaryOp(Expression->getOpcode())
               ? ConstantExpr::get(Expression->getOpcode(), Parts[0], Parts[1])
               : Expression->getWithOperands(Parts);
  if (auto *Struct = dyn_cast<StructType>(C->getType()))
    return ConstantStruct::get(Struct, Parts);
  if (auto *Array = dyn_cast<ArrayType>(C->getType()))
    return ConstantArray::get(Array, Parts);
  return ConstantVector::get(Parts);
}

/// Calls outside the proof keep what the declaration has said of its effects.
void Stripper::stripDeclaration(llvm::Function &F) const {
  AttributeList Before = F.getAttributes();
  F.setAttributes(stripped(Before, /*KeepsNoUndef=*/false));
  for (User *U : F.users())
    if (auto *Call = dyn_cast<CallBase>(U);
        Call && Call->getCalledFunction() == &F &&
        !Definitions.contains(Call->getFunction()))
      for (Attribute::AttrKind Kind :
           {Attribute::Memory, Attribute::NoUnwind, Attribute::WillReturn})
        if (Before.hasFnAttr(Kind) && !Call->hasFnAttr(Kind))
          Call->addFnAttr(Before.getFnAttr(Kind));
}

/// The optimiser knows `strlen` or `malloc` by name, and makes up calls of
/// them, even if the program has its own.
void Stripper::forgetBuiltins() const {
  // It takes these never to fail, but they do if the size overflows.
  for (StringRef Name : {"calloc", "reallocarray"})
    if (llvm::Function *F = M.getFunction(Name); Symbols.contains(F))
      F->addFnAttr(Attribute::NoBuiltin);

  TargetLibraryInfoImpl Known{Triple(M.getTargetTriple())};
  bool HasOwn = false;
  for (llvm::Function *F : Definitions)
    if (LibFunc Which; !F->isDeclarationForLinker() &&
                       !F->hasFnAttribute(Attribute::NoBuiltin) &&
                       Known.getLibFunc(*F, Which)) {
      F->addFnAttr(Attribute::NoBuiltin);
      HasOwn = true;
    }
  if (HasOwn)
    for (llvm::Function *F : Definitions)
      F->addFnAttr("no-builtins");
}

/// Under `-ffp-contract=fast` the back end fuses a product with a sum whatever
/// their flags, in any function that they are inlined into. The optimiser may
/// make a product of a quotient.
void Stripper::roundProducts() const {
  Type *Double = Type::getDoubleTy(M.getContext());
  if (none_of(M,
              [&](llvm::Function &F) { return fusesMultiplyAdd(F, *Double); }))
    return;
  for (llvm::Function *F : Definitions)
    for (Instruction &I : instructions(F)) {
      Type *Real = I.getType()->getScalarType();
      if (!is_contained({Instruction::FMul, Instruction::FDiv},
                        I.getOpcode()) ||
          !(Real->isFloatTy() || Real->isDoubleTy()))
        continue;
      llvm::Value *Rounded =
          IRBuilder<>(I.getNextNode()).CreateArithmeticFence(&I, I.getType());
      I.replaceUsesWithIf(Rounded,
                          [&](Use &U) { return U.getUser() != Rounded; });
    }
}

/// In the proof a function's address is even. `-Os` would not make it so.
static void alignFunction(GlobalValue &Symbol) {
  auto TakesAddress = [](const Use &U) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    return Call ? !Call->isCallee(&U) : !isa<GlobalAlias>(U.getUser());
  };
  if (auto *F = dyn_cast_or_null<llvm::Function>(Symbol.getAliaseeObject());
      F && !F->isDeclaration() && any_of(Symbol.uses(), TakesAddress))
    F->setAlignment(std::max(F->getAlign().valueOrOne(), Align(2)));
}

std::vector<llvm::Function *> Stripper::run() {
  // A plan does not list the standard library's functions.
  for (size_t Next = 0; Next != Definitions.size(); ++Next)
    for (Instruction &I : instructions(Definitions[Next]))
      if (auto *Call = dyn_cast<CallBase>(&I))
        if (llvm::Function *Callee = Call->getCalledFunction();
            Callee && !Callee->isDeclarationForLinker() &&
            isStandardLibrary(*Callee))
          Definitions.insert(Callee);
  HasHandlers =
      any_of(M, [](llvm::Function &F) { return F.hasPersonalityFn(); });

  for (llvm::Function *F : Definitions) {
    F->setAttributes(stripped(F->getAttributes(), /*KeepsNoUndef=*/false));
    for (Instruction &I : make_early_inc_range(instructions(F))) {
      for (Use &U : I.operands())
        if (auto *C = dyn_cast<llvm::Constant>(U))
          U.set(stripped(C, /*IsInitial=*/false));
      stripMetadata(I);
      stripFlags(I);
      stripAlignment(I);
      if (auto *Call = dyn_cast<CallBase>(&I))
        stripCall(*Call);
    }
  }

  for (size_t Done = 0; Done != Symbols.size();) {
    GlobalValue *Symbol = Symbols[Done++];
    auto *F = dyn_cast<llvm::Function>(Symbol);
    auto *Variable = dyn_cast<GlobalVariable>(Symbol);
    if (F && F->isDeclaration() && !F->isIntrinsic() && !isHook(*F))
      stripDeclaration(*F);
    else if (Variable && Variable->hasInitializer())
      Variable->setInitializer(
          stripped(Variable->getInitializer(), /*IsInitial=*/true));
    if (Symbol->hasGlobalUnnamedAddr() && !Symbol->isDeclaration())
      Symbol->setUnnamedAddr(GlobalValue::UnnamedAddr::None);
    alignFunction(*Symbol);
  }
  roundProducts();
  forgetBuiltins();
  return {Definitions.begin(), Definitions.end()};
}

std::vector<llvm::Function *>
sisd::stripPromises(ArrayRef<llvm::Function *> Proved) {
  return Proved.empty() ? std::vector<llvm::Function *>()
                        : Stripper(Proved).run();
}
