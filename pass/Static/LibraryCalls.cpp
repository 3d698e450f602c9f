//===- LibraryCalls.cpp - The library's fences, without a proof -----------===//

#include "LibraryCalls.h"

#include "LibraryNames.h"

#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace sisd;

/// Whether clang has made \p F of a region, a task or a reduction. The runtime
/// calls those in threads that have run other code, and that then go on.
static bool isOpenMpCallback(const llvm::Function &F) {
  StringRef Name = F.getName();
  return (Name.contains(".omp") || Name.starts_with(".red_") ||
          Name.starts_with(".__kmpc_")) &&
         F.hasAddressTaken();
}

namespace {

/// A library function that calls back, and then releases what was written.
struct CallbackUser {
  enum class Shape : uint8_t { PtrOfPtr, IntOfPtr, VoidOfPtr, Void };

  StringLiteral Name;
  Shape Called;
  unsigned Position;
  /// The callback gets the argument that follows it.
  bool PassesData = false;
};

constexpr CallbackUser CallbackUsers[] = {
    {"pthread_create", CallbackUser::Shape::PtrOfPtr, 2, true},
    {"thrd_create", CallbackUser::Shape::IntOfPtr, 1, true},
    {"__cxa_thread_atexit", CallbackUser::Shape::VoidOfPtr, 0, true},
    {"pthread_key_create", CallbackUser::Shape::VoidOfPtr, 1},
    {"tss_create", CallbackUser::Shape::VoidOfPtr, 1},
    {"pthread_once", CallbackUser::Shape::Void, 1},
    {"call_once", CallbackUser::Shape::Void, 1},
    {"clone", CallbackUser::Shape::IntOfPtr, 0}};

constexpr StringLiteral WrapperPrefix = "sisd.wrap.";
/// An attribute of a function that starts with the library's `llfence`.
constexpr StringLiteral AcquiresMark = "sisd-acquires";

class LibraryFencer {
public:
  LibraryFencer(Module &M, const FunctionSet &Scope, Model Machine,
                FenceWriter &Writer)
      : M(M), Scope(Scope), Machine(Machine), Writer(Writer), Symbols(M),
        Pointer(PointerType::getUnqual(M.getContext())),
        HasProcesses(sharesMemoryWithProcesses(M)) {}

  std::vector<std::string> run() {
    for (llvm::Function *F : to_vector(make_pointer_range(M)))
      if (F->isDeclaration() && !F->isIntrinsic() && !F->use_empty())
        visit(*F);
    // libstdc++ runs a `std::thread`'s state, and then deletes it.
    for (llvm::Function *F : Scope)
      if (F->getName().starts_with("_ZNSt6thread11_State_impl") &&
          F->getName().ends_with("D0Ev"))
        releaseOnReturn(*F);
    for (llvm::Function *F : Scope)
      if (isOpenMpCallback(*F)) {
        acquireOnEntry(*F);
        releaseOnReturn(*F);
      }
    if (HasProcesses && delaysWrites(Machine))
      releaseAtExit();
    return Warnings;
  }

private:
  struct Fences {
    bool SsBefore = false;
    bool LlAfter = false;
  };

  /// Null if there is none, under the symbol's own name or its standard one.
  llvm::Function *modelOf(llvm::Function &F, StringRef Name) {
    auto Find = [&](llvm::Function &Symbol) {
      auto *Model = dyn_cast<llvm::Function>(&Symbols.resolve(Symbol, true));
      return Model && Symbols.isModel(*Model) && !Model->isDeclaration()
                 ? Model
                 : nullptr;
    };
    if (llvm::Function *Model = Find(F); Model || Name == F.getName())
      return Model;
    std::unique_ptr<llvm::Function> Standard(llvm::Function::Create(
        F.getFunctionType(), GlobalValue::ExternalLinkage, 0, Name));
    return Find(*Standard);
  }

  /// Reads them off the model of \p F, and of all that it calls.
  Fences fencesOf(llvm::Function &F, StringRef Name) {
    if (synchronisesProcesses(Name))
      return {true, true};
    if (endsProcessAtOnce(Name) || (HasProcesses && Name == "exit"))
      return {.SsBefore = true};
    llvm::Function *Model = modelOf(F, Name);
    if (!Model) {
      bool Both = synchronisesThreads(Name);
      return {Both, Both};
    }

    Fences Found;
    FunctionSet Reached;
    Reached.insert(Model);
    for (size_t Next = 0; Next != Reached.size(); ++Next)
      for (Instruction &I : instructions(Reached[Next])) {
        AtomicOrdering Order = orderingOf(I);
        Found.SsBefore |= isReleaseOrStronger(Order);
        Found.LlAfter |= isAcquireOrStronger(Order);
        auto *Call = dyn_cast<CallBase>(&I);
        if (llvm::Function *Callee = Call ? Symbols.calleeOf(*Call) : nullptr;
            Callee && Symbols.isModel(*Callee))
          Reached.insert(Callee);
      }
    return Found;
  }

  static AtomicOrdering orderingOf(const Instruction &I) {
    if (const auto *Barrier = dyn_cast<FenceInst>(&I))
      return Barrier->getOrdering();
    if (const auto *Load = dyn_cast<LoadInst>(&I))
      return Load->getOrdering();
    if (const auto *Store = dyn_cast<StoreInst>(&I))
      return Store->getOrdering();
    if (const auto *Update = dyn_cast<AtomicRMWInst>(&I))
      return Update->getOrdering();
    if (const auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
      return Exchange->getMergedOrdering();
    const auto *Call = dyn_cast<CallBase>(&I);
    Builtin Kind = Call ? builtinOf(*Call) : Builtin::None;
    if (Kind == Builtin::Spawn || Kind == Builtin::ExitThread)
      return AtomicOrdering::Release;
    return Kind == Builtin::Join ? AtomicOrdering::Acquire
                                 : AtomicOrdering::NotAtomic;
  }

  void visit(llvm::Function &F) {
    StringRef Name = standardName(F.getName());
    Fences Needed = fencesOf(F, Name);
    Needed.SsBefore &= delaysWrites(Machine);
    Needed.LlAfter &= keepsStaleCopies(Machine);
    const CallbackUser *Calls =
        find_if(CallbackUsers, [&](const auto &U) { return U.Name == Name; });
    if (Calls == std::end(CallbackUsers) || !delaysWrites(Machine))
      Calls = nullptr;
    if (!Needed.SsBefore && !Needed.LlAfter && !Calls)
      return;

    llvm::Function *Wrapper = wrapAddress(F);
    for (Use *U : to_vector(make_pointer_range(F.uses()))) {
      auto *Call = dyn_cast<CallBase>(U->getUser());
      if (!Call || !Call->isCallee(U) ||
          (Call->getFunction() != Wrapper &&
           !Scope.contains(Call->getFunction())))
        continue;
      if (Calls && Call->arg_size() > Calls->Position + Calls->PassesData)
        releaseAfterCallback(*Call, *Calls);
      if (Needed.SsBefore)
        Writer.requireBefore(FenceKind::Ss, Call);
      if (Needed.LlAfter)
        Writer.requireAfter(FenceKind::Ll, Call);
    }
  }

  /// Makes a function whose body \p Run writes, and which returns its result.
  llvm::Function *define(
      FunctionType *Type, const Twine &Name,
      function_ref<CallInst *(IRBuilderBase &, ArrayRef<llvm::Value *>)> Run) {
    llvm::Function *F = llvm::Function::createWithDefaultAttr(
        Type, GlobalValue::InternalLinkage, 0, WrapperPrefix + Name, &M);
    IRBuilder<> B(BasicBlock::Create(M.getContext(), "", F));
    CallInst *Result =
        Run(B, to_vector_of<llvm::Value *>(make_pointer_range(F->args())));
    B.CreateRet(Type->getReturnType()->isVoidTy() ? nullptr : Result);
    return F;
  }

  /// Makes pointers to \p F lead to a call of it. Returns the wrapper, if any.
  llvm::Function *wrapAddress(llvm::Function &F) {
    auto TakesAddress = [&](const Use &U) {
      auto *I = dyn_cast<Instruction>(U.getUser());
      const auto *Call = dyn_cast_or_null<CallBase>(I);
      return !I || (Scope.contains(I->getFunction()) && !isa<ICmpInst>(I) &&
                    !(Call && Call->isCallee(&U)));
    };
    F.removeDeadConstantUsers();
    if (none_of(F.uses(), TakesAddress))
      return nullptr;
    if (F.isVarArg() || F.hasExternalWeakLinkage() ||
        F.hasFnAttribute(Attribute::ReturnsTwice)) {
      Warnings.push_back("calls through a pointer to '" +
                         sourceName(F.getName()) + "' get no fences");
      return nullptr;
    }
    llvm::Function *Wrapper =
        define(F.getFunctionType(), F.getName(), [&](auto &B, auto Arguments) {
          CallInst *Call = B.CreateCall(&F, Arguments);
          Call->setAttributes(F.getAttributes());
          return Call;
        });
    Wrapper->setAttributes(
        F.getAttributes().removeFnAttributes(M.getContext()));
    F.replaceUsesWithIf(Wrapper, TakesAddress);
    return Wrapper;
  }

  void acquireOnEntry(llvm::Function &F) {
    if (!keepsStaleCopies(Machine) || F.hasFnAttribute(AcquiresMark))
      return;
    Writer.insert(FenceKind::Ll,
                  &*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
    F.addFnAttr(AcquiresMark);
  }

  void releaseOnReturn(llvm::Function &F) {
    for (BasicBlock &Block : F)
      if (isa<ReturnInst>(Block.getTerminator()) && delaysWrites(Machine))
        Writer.requireBefore(FenceKind::Ss, Block.getTerminator());
  }

  /// A process that waits for this one may read all that `main` and the exit
  /// handlers have written. The destructor of the first priority runs last.
  void releaseAtExit() {
    if (llvm::Function *Main = M.getFunction("main"); Scope.contains(Main))
      releaseOnReturn(*Main);
    if (M.getFunction((WrapperPrefix + ".fini").str()))
      return;
    llvm::Function *Last = define(typeOf(CallbackUser::Shape::Void), ".fini",
                                  [](auto &, auto) { return nullptr; });
    releaseOnReturn(*Last);
    appendToGlobalDtors(M, Last, /*Priority=*/101);
  }

  FunctionType *typeOf(CallbackUser::Shape Called) const {
    using enum CallbackUser::Shape;
    Type *Result = Type::getVoidTy(M.getContext());
    if (Called == Void)
      return FunctionType::get(Result, false);
    if (Called != VoidOfPtr)
      Result = Called == PtrOfPtr ? cast<Type>(Pointer)
                                  : Type::getInt32Ty(M.getContext());
    return FunctionType::get(Result, Pointer, false);
  }

  void releaseAfterCallback(CallBase &Call, const CallbackUser &Calls) {
    llvm::Value *Callback = Call.getArgOperand(Calls.Position);
    auto *Known = dyn_cast<llvm::Function>(Callback);
    if (isa<ConstantPointerNull>(Callback) ||
        (Known && Known->getName().starts_with(WrapperPrefix)))
      return;
    if (Known && Known->isStrongDefinitionForLinker())
      return releaseOnReturn(*Known);

    FunctionType *Type = typeOf(Calls.Called);
    llvm::Function *Wrapper = nullptr;
    if (Known)
      Wrapper = define(Type, Known->getName(), [&](auto &B, auto Arguments) {
        return B.CreateCall(Type, Known, Arguments);
      });
    else if (Calls.PassesData)
      Wrapper = passOnHeap(Call, Calls.Position, Type);
    else if (Calls.Called == CallbackUser::Shape::Void)
      Wrapper = passInThreadLocal(Call, Callback, Type);
    else
      return Warnings.push_back(
          "the function that '" + sourceName(Call.getFunction()->getName()) +
          "' gives to " + Calls.Name.str() +
          " is not a constant, and must end with its own sisd_ssfence()");
    releaseOnReturn(*Wrapper);
    Call.setArgOperand(Calls.Position, Wrapper);
    Writer.noteChange(Call.getFunction());
  }

  /// The callback's data becomes a pair of the callback and its data.
  llvm::Function *passOnHeap(CallBase &Call, unsigned Position,
                             FunctionType *Type) {
    IRBuilder<> B(&Call);
    llvm::Type *Size = B.getIntPtrTy(M.getDataLayout());
    llvm::Value *Pair = B.CreateCall(
        M.getOrInsertFunction("malloc", Pointer, Size),
        ConstantInt::get(Size,
                         2 * uint64_t{M.getDataLayout().getPointerSize()}));
    for (unsigned Index : {0, 1})
      B.CreateStore(Call.getArgOperand(Position + Index),
                    B.CreateConstGEP1_32(Pointer, Pair, Index));
    Call.setArgOperand(Position + 1, Pair);
    return define(Type, "start", [&](auto &In, auto Arguments) {
      llvm::Value *Callback = In.CreateLoad(Pointer, Arguments[0]);
      llvm::Value *Data = In.CreateLoad(
          Pointer, In.CreateConstGEP1_32(Pointer, Arguments[0], 1));
      In.CreateCall(M.getOrInsertFunction("free", In.getVoidTy(), Pointer),
                    Arguments[0]);
      return In.CreateCall(Type, Callback, Data);
    });
  }

  /// For a callback that runs at once, in the calling thread.
  llvm::Function *passInThreadLocal(CallBase &Call, llvm::Value *Callback,
                                    FunctionType *Type) {
    auto *Slot =
        new GlobalVariable(M, Pointer, false, GlobalValue::InternalLinkage,
                           ConstantPointerNull::get(Pointer), "sisd.once",
                           nullptr, GlobalValue::GeneralDynamicTLSModel);
    IRBuilder<> B(&Call);
    B.CreateStore(Callback, B.CreateThreadLocalAddress(Slot));
    return define(Type, "once", [&](auto &In, auto) {
      return In.CreateCall(
          Type, In.CreateLoad(Pointer, In.CreateThreadLocalAddress(Slot)));
    });
  }

  Module &M;
  const FunctionSet &Scope;
  Model Machine;
  FenceWriter &Writer;
  Library Symbols;
  PointerType *Pointer;
  bool HasProcesses;
  std::vector<std::string> Warnings;
};

} // namespace

std::vector<std::string> sisd::fenceLibraryCalls(Module &M,
                                                 const FunctionSet &Scope,
                                                 Model Machine,
                                                 FenceWriter &Writer) {
  return LibraryFencer(M, Scope, Machine, Writer).run();
}
