//===- Lowering.cpp - What a fence becomes on the target ------------------===//

#include "Lowering.h"

#include "sisd/Support/InputError.h"
#include "LLVM/Library.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace sisd;

static unsigned bytesOf(IRBuilderBase &B, Type *Word) {
  const DataLayout &DL = B.GetInsertBlock()->getModule()->getDataLayout();
  return DL.getTypeStoreSize(Word).getFixedValue();
}

static FunctionType *functionOf(Type *Result,
                                ArrayRef<llvm::Value *> Arguments) {
  SmallVector<Type *, 3> Types;
  for (const llvm::Value *Argument : Arguments)
    Types.push_back(Argument->getType());
  return FunctionType::get(Result, Types, /*isVarArg=*/false);
}

CallInst *sisd::emitOpaqueAsm(IRBuilderBase &B, StringRef Text,
                              ArrayRef<llvm::Value *> Operands) {
  std::string Constraints;
  for (size_t I = 0; I != Operands.size(); ++I)
    Constraints += "r,";
  Constraints += Text.empty() ? "~{memory}" : "~{memory},~{cc}";
  CallInst *Call =
      B.CreateCall(InlineAsm::get(functionOf(B.getVoidTy(), Operands), Text,
                                  Constraints, /*hasSideEffects=*/true),
                   Operands);
  Call->setDoesNotThrow();
  return Call;
}

namespace {

class IntrinsicLowering : public Lowering {
public:
  explicit IntrinsicLowering(const Triple &Target) : IsX86(Target.isX86()) {}

  Instruction *fence(IRBuilderBase &B, FenceKind Kind) const override {
    // `ssfence; llfence` orders a store before a later load, which a release
    // and an acquire fence do not.
    return B.CreateFence(Kind == FenceKind::Ll
                             ? AtomicOrdering::Acquire
                             : AtomicOrdering::SequentiallyConsistent);
  }

  SmallVector<Instruction *, 2> syncWrite(IRBuilderBase &B,
                                          llvm::Value *Address,
                                          llvm::Value *Word) const override {
    StoreInst *Store = B.CreateAlignedStore(
        Word, Address, Align(bytesOf(B, Word->getType())), /*isVolatile=*/true);
    Store->setAtomic(AtomicOrdering::SequentiallyConsistent);
    // Only x86's `xchg` also completes before later plain accesses.
    if (IsX86)
      return {Store};
    return {Store, fence(B, FenceKind::Full)};
  }

  SmallVector<Instruction *, 2> syncRead(IRBuilderBase &B, llvm::Value *Address,
                                         Type *Word) const override {
    // The fence keeps the load from being served before the earlier ones.
    Instruction *Before = fence(B, FenceKind::Ll);
    LoadInst *Load = B.CreateAlignedLoad(Word, Address, Align(bytesOf(B, Word)),
                                         /*isVolatile=*/true);
    Load->setAtomic(AtomicOrdering::Monotonic);
    return {Before, Load};
  }

private:
  bool IsX86;
};

class CallLowering : public Lowering {
public:
  Instruction *fence(IRBuilderBase &B, FenceKind Kind) const override {
    return callHook(B, Kind, {});
  }

  SmallVector<Instruction *, 2> syncWrite(IRBuilderBase &B,
                                          llvm::Value *Address,
                                          llvm::Value *Word) const override {
    const DataLayout &DL = B.GetInsertBlock()->getModule()->getDataLayout();
    llvm::Value *Bits = Word->getType()->isPointerTy()
                            ? B.CreatePtrToInt(Word, B.getInt64Ty())
                            : B.CreateZExt(Word, B.getInt64Ty());
    llvm::Value *Size =
        ConstantInt::get(B.getIntPtrTy(DL), bytesOf(B, Word->getType()));
    return {callHook(B, FenceKind::SyncWr, {Address, Bits, Size})};
  }

  SmallVector<Instruction *, 2> syncRead(IRBuilderBase &B, llvm::Value *Address,
                                         Type *Word) const override {
    const DataLayout &DL = B.GetInsertBlock()->getModule()->getDataLayout();
    llvm::Value *Size = ConstantInt::get(B.getIntPtrTy(DL), bytesOf(B, Word));
    return {callHook(B, FenceKind::SyncRd, {Address, Size})};
  }

private:
  static CallInst *callHook(IRBuilderBase &B, FenceKind Kind,
                            ArrayRef<llvm::Value *> Arguments) {
    Type *Result = Kind == FenceKind::SyncRd ? B.getInt64Ty() : B.getVoidTy();
    FunctionCallee Hook = B.GetInsertBlock()->getModule()->getOrInsertFunction(
        (HookPrefix + nameOf(Kind)).str(), functionOf(Result, Arguments));
    CallInst *Call = B.CreateCall(Hook, Arguments);
    Call->setDoesNotThrow();
    return Call;
  }
};

struct Assembly {
  Triple::ArchType Arch = Triple::UnknownArch;
  /// By `FenceKind`.
  std::array<StringRef, NumFenceKinds> Templates{};
  /// For 1, 2, 4 and 8 bytes.
  std::array<StringRef, 4> Suffixes = {"b", "h", "w", "d"};
  /// What names the register of a value of that size, after its number.
  std::array<StringRef, 4> Modifiers{};
};

constexpr Assembly KnownAssemblies[] = {
    {.Arch = Triple::x86_64,
     .Templates = {"mov{suffix} {value}, ({address})\\nmfence", "mfence",
                   "mfence", "lfence",
                   "lfence\\nmov{suffix} ({address}), {value}"},
     .Suffixes = {"b", "w", "l", "q"}},
    {.Arch = Triple::aarch64,
     .Templates = {"str{suffix} {value}, [{address}]\\ndmb ish", "dmb ish",
                   "dmb ish", "dmb ishld",
                   "dmb ishld\\nldr{suffix} {value}, [{address}]"},
     .Suffixes = {"b", "h", "", ""},
     .Modifiers = {":w", ":w", ":w", ":x"}},
    {.Arch = Triple::riscv64,
     .Templates = {"s{suffix} {value}, 0({address})\\nfence rw, rw",
                   "fence rw, rw", "fence rw, rw", "fence r, rw",
                   "fence r, rw\\nl{suffix} {value}, 0({address})"}},
};

class AsmLowering : public Lowering {
public:
  explicit AsmLowering(const Assembly &Isa) : Isa(Isa) {}

  Instruction *fence(IRBuilderBase &B, FenceKind Kind) const override {
    return emitOpaqueAsm(B, expand(Kind, {}));
  }

  SmallVector<Instruction *, 2> syncWrite(IRBuilderBase &B,
                                          llvm::Value *Address,
                                          llvm::Value *Word) const override {
    std::string Text =
        expandAccess(FenceKind::SyncWr, bytesOf(B, Word->getType()));
    return {emitOpaqueAsm(B, Text, {Address, Word})};
  }

  SmallVector<Instruction *, 2> syncRead(IRBuilderBase &B, llvm::Value *Address,
                                         Type *Word) const override {
    CallInst *Call = B.CreateCall(
        InlineAsm::get(functionOf(Word, Address),
                       expandAccess(FenceKind::SyncRd, bytesOf(B, Word)),
                       "=&r,r,~{memory},~{cc}", /*hasSideEffects=*/true),
        Address);
    Call->setDoesNotThrow();
    return {Call};
  }

private:
  using Placeholder = std::pair<StringRef, StringRef>;

  /// The value is a write's second operand, and a read's first.
  std::string expandAccess(FenceKind Kind, unsigned Bytes) const {
    bool Reads = Kind == FenceKind::SyncRd;
    std::string Size = std::to_string(Bytes);
    std::string Register =
        ((Reads ? "${0" : "${1") + Isa.Modifiers[Log2_32(Bytes)] + "}").str();
    return expand(Kind, {{"{address}", Reads ? "${1}" : "${0}"},
                         {"{value}", Register},
                         {"{suffix}", Isa.Suffixes[Log2_32(Bytes)]},
                         {"{bytes}", Size}});
  }

  std::string expand(FenceKind Kind, SmallVector<Placeholder> Known) const {
    Known.append({{"$", "$$"}, {"\\n", "\n\t"}});
    std::string Text;
    for (StringRef Rest = Isa.Templates[unsigned(Kind)]; !Rest.empty();) {
      const Placeholder *Found = find_if(Known, [&](const Placeholder &P) {
        return Rest.starts_with(P.first);
      });
      bool Literal = Found == Known.end();
      Text += Literal ? Rest.take_front() : Found->second;
      Rest = Rest.drop_front(Literal ? 1 : Found->first.size());
    }
    return Text;
  }

  Assembly Isa;
};

} // namespace

/// Whether an earlier run has left a load that is a `syncrd`.
static bool hasSyncRd(const Module &M) {
  return any_of(M, [](const llvm::Function &F) {
    return any_of(instructions(F), [](const Instruction &I) {
      return isa<LoadInst>(I) && tagOf(I);
    });
  });
}

static Expected<std::unique_ptr<Lowering>>
createAsmLowering(const Module &M, const Triple &Target, const Options &Opts) {
  const Assembly *Known = find_if(KnownAssemblies, [&](const Assembly &A) {
    return A.Arch == Target.getArch();
  });
  bool IsKnown = Known != std::end(KnownAssemblies);
  Assembly Isa = IsKnown ? *Known : Assembly();
  for (auto [Kind, Given] : enumerate(Opts.AsmTemplates)) {
    if (Given)
      Isa.Templates[Kind] = *Given;
    else if (!IsKnown && (FenceKind(Kind) != FenceKind::SyncRd ||
                          Opts.offersSyncRd() || hasSyncRd(M)))
      return inputError({}, "lower=asm knows no instructions for the target '" +
                                Target.str() + "'; set the option '" +
                                nameOf(FenceKind(Kind)) + "-asm'");
  }
  return std::make_unique<AsmLowering>(Isa);
}

Expected<std::unique_ptr<Lowering>> Lowering::create(const Module &M,
                                                     const Options &Opts) {
  Triple Target(M.getTargetTriple());
  switch (Opts.Lower) {
  case LoweringKind::Intrinsic:
    return std::make_unique<IntrinsicLowering>(Target);
  case LoweringKind::Call:
  case LoweringKind::Sim:
    return std::make_unique<CallLowering>();
  case LoweringKind::Asm:
    return createAsmLowering(M, Target, Opts);
  }
  llvm_unreachable("every kind has a lowering");
}
