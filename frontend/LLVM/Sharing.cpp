//===- Sharing.cpp - Which pointers may reach shared memory ---------------===//

#include "LLVM/Sharing.h"

#include "LLVM/Expressions.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace sisd;

static bool isSlot(const llvm::AllocaInst &Local) {
  llvm::Type *Type = Local.getAllocatedType();
  if (!Local.isStaticAlloca() || Local.isArrayAllocation() || !isModelled(Type))
    return false;
  const llvm::DataLayout &Layout = Local.getModule()->getDataLayout();
  auto IsWhole = [&](llvm::Type *Accessed) {
    return Layout.getTypeStoreSize(Accessed) == Layout.getTypeStoreSize(Type);
  };
  return llvm::all_of(Local.users(), [&](const llvm::User *User) {
    if (const auto *Load = dyn_cast<llvm::LoadInst>(User))
      return Load->isSimple() && IsWhole(Load->getType());
    if (const auto *Store = dyn_cast<llvm::StoreInst>(User))
      return Store->isSimple() && Store->getValueOperand() != &Local &&
             IsWhole(Store->getValueOperand()->getType());
    return cast<llvm::Instruction>(User)->isLifetimeStartOrEnd();
  });
}

llvm::AllocaInst *Sharing::asSlot(llvm::Value *Address) {
  auto *Local = dyn_cast<llvm::AllocaInst>(Address);
  if (!Local)
    return nullptr;
  auto [Entry, IsNew] = Slots.try_emplace(Local);
  if (IsNew)
    Entry->second = isSlot(*Local);
  return Entry->second ? Local : nullptr;
}

/// Calls \p Visit once on each value of \p Pending, to which it may add, until
/// it returns false.
static void drain(llvm::SmallVectorImpl<llvm::Value *> &Pending,
                  llvm::function_ref<bool(llvm::Value &)> Visit) {
  llvm::SmallPtrSet<llvm::Value *, 8> Seen;
  while (!Pending.empty()) {
    llvm::Value *Next = Pending.pop_back_val();
    if (Seen.insert(Next).second && !Visit(*Next))
      return;
  }
}

bool Sharing::traceBackCall(llvm::CallBase &Call, Worklist &Sources) {
  if (Call.getIntrinsicID() == llvm::Intrinsic::threadlocal_address) {
    Sources.push_back(Call.getArgOperand(0));
    return true;
  }
  llvm::Function *Callee = Symbols.calleeOf(Call);
  if (!Callee || Callee->isDeclaration())
    return false;
  Origins Returned = originsOf(*Callee);
  for (unsigned I = 0; I < std::min(64U, Call.arg_size()); ++I)
    if (Returned.Parameters >> I & 1)
      Sources.push_back(Call.getArgOperand(I));
  return !Returned.Shared;
}

/// Takes one step back from \p Pointer. Returns false if it may be shared.
bool Sharing::traceBack(llvm::Value &Pointer, Worklist &Sources,
                        Origins &Found) {
  if (auto *Element = dyn_cast<llvm::GEPOperator>(&Pointer)) {
    Sources.push_back(Element->getPointerOperand());
    return true;
  }
  if (isa<llvm::PHINode, llvm::SelectInst>(Pointer)) {
    for (llvm::Value *Choice : cast<llvm::User>(Pointer).operands())
      if (Choice->getType()->isPointerTy())
        Sources.push_back(Choice);
    return Pointer.getType()->isPointerTy();
  }
  if (auto *Load = dyn_cast<llvm::LoadInst>(&Pointer)) {
    llvm::AllocaInst *Slot = asSlot(Load->getPointerOperand());
    if (!Slot)
      return false;
    for (llvm::User *User : Slot->users())
      if (auto *Store = dyn_cast<llvm::StoreInst>(User))
        Sources.push_back(Store->getValueOperand());
    return true;
  }
  if (auto *Parameter = dyn_cast<llvm::Argument>(&Pointer)) {
    if (Parameter->hasByValAttr())
      return fateOf(Pointer) == Fate::Stays;
    Found.Parameters |= ParameterSet{1} << Parameter->getArgNo() % 64;
    return Parameter->getArgNo() < 64;
  }
  if (auto *Variable = dyn_cast<llvm::GlobalVariable>(&Pointer))
    return Variable->isConstant() ||
           (Variable->isThreadLocal() &&
            (Symbols.isModel(*Variable) || fateOf(Pointer) == Fate::Stays));
  if (auto *Call = dyn_cast<llvm::CallBase>(&Pointer))
    return traceBackCall(*Call, Sources);
  if (isa<llvm::AllocaInst>(Pointer))
    return fateOf(Pointer) == Fate::Stays;
  return isa<llvm::ConstantPointerNull, llvm::UndefValue>(Pointer);
}

/// For a function, those of what it returns.
Sharing::Origins Sharing::originsOf(llvm::Value &PointerOrFunction) {
  auto [Entry, IsNew] =
      KnownOrigins.try_emplace(&PointerOrFunction, Origins{true});
  if (!IsNew || Depth == MaxAnalysisDepth)
    return Entry->second;
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);

  llvm::SmallVector<llvm::Value *> Sources;
  if (auto *F = dyn_cast<llvm::Function>(&PointerOrFunction)) {
    for (llvm::BasicBlock &Block : *F)
      if (isa<llvm::ReturnInst>(Block.getTerminator()))
        llvm::append_range(Sources, Block.getTerminator()->operands());
  } else {
    Sources.push_back(&PointerOrFunction);
  }
  Origins Found;
  drain(Sources, [&](llvm::Value &Pointer) {
    Found.Shared = !traceBack(Pointer, Sources, Found);
    return !Found.Shared;
  });
  return KnownOrigins[&PointerOrFunction] = Found;
}

Sharing::Fate Sharing::fateOfArgument(llvm::CallBase &Call, llvm::Use &Use) {
  if (!Call.isArgOperand(&Use))
    return Fate::Stays;
  unsigned Index = Call.getArgOperandNo(&Use);
  if (Call.isByValArgument(Index))
    return Fate::Stays;
  if (Call.isInlineAsm())
    return Call.getParamElementType(Index) ? Fate::Stays : Fate::Escapes;
  if (Builtin Kind = builtinOf(Call); Kind != Builtin::None)
    return Kind == Builtin::Spawn || Kind == Builtin::ExitThread
               ? Fate::Escapes
               : Fate::Returned;
  if (isa<llvm::IntrinsicInst>(Call))
    return Fate::Returned;
  llvm::Function *Callee = Symbols.calleeOf(Call);
  if (!Callee || Callee->isDeclaration() || Index >= Callee->arg_size())
    return Fate::Escapes;
  return fateOf(*Callee->getArg(Index));
}

/// What one use does to a pointer, apart from making \p Copies of it.
Sharing::Fate Sharing::follow(llvm::Use &Use, Worklist &Copies) {
  llvm::User *User = Use.getUser();
  if (isa<llvm::LoadInst, llvm::ICmpInst>(User))
    return Fate::Stays;
  if (isa<llvm::ReturnInst>(User))
    return Fate::Returned;
  if (isa<llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(User))
    return Use.getOperandNo() == 0 ? Fate::Stays : Fate::Escapes;
  if (auto *Store = dyn_cast<llvm::StoreInst>(User)) {
    if (Use.getOperandNo() == llvm::StoreInst::getPointerOperandIndex())
      return Fate::Stays;
    llvm::AllocaInst *Slot = asSlot(Store->getPointerOperand());
    if (!Slot)
      return Fate::Escapes;
    llvm::copy_if(Slot->users(), std::back_inserter(Copies),
                  llvm::IsaPred<llvm::LoadInst>);
    return Fate::Stays;
  }
  if (auto *Call = dyn_cast<llvm::CallBase>(User)) {
    Fate InCallee = fateOfArgument(*Call, Use);
    if (InCallee != Fate::Returned)
      return InCallee;
  } else if (!isa<llvm::GEPOperator, llvm::PHINode, llvm::SelectInst>(User)) {
    return Fate::Escapes;
  }
  Copies.push_back(User);
  return Fate::Stays;
}

Sharing::Fate Sharing::fateOf(llvm::Value &Pointer) {
  auto [Entry, IsNew] = KnownFates.try_emplace(&Pointer, Fate::Escapes);
  if (!IsNew || Depth == MaxAnalysisDepth)
    return Entry->second;
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);

  Fate Worst = Fate::Stays;
  llvm::SmallVector<llvm::Value *> Copies{&Pointer};
  drain(Copies, [&](llvm::Value &Copy) {
    for (llvm::Use &Use : Copy.uses())
      Worst = std::max(Worst, follow(Use, Copies));
    return Worst != Fate::Escapes;
  });
  return KnownFates[&Pointer] = Worst;
}

bool Sharing::mayBeShared(llvm::Value *Pointer, ParameterSet Private) {
  if (asSlot(Pointer) || isa<llvm::Function>(Pointer))
    return false;
  Origins Found = originsOf(*Pointer);
  return Found.Shared || (Found.Parameters & ~Private) != 0;
}

ParameterSet Sharing::privateArguments(llvm::CallBase &Call,
                                       ParameterSet Private) {
  ParameterSet Result = 0;
  for (unsigned I = 0; I < std::min(64U, Call.arg_size()); ++I) {
    llvm::Value *Argument = Call.getArgOperand(I);
    if (Argument->getType()->isPointerTy() && !mayBeShared(Argument, Private))
      Result |= ParameterSet{1} << I;
  }
  return Result;
}
