//===- Lowering.cpp - What a fence becomes on the target ------------------===//

#include "Lowering.h"

#include "sisd/Support/InputError.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace sisd;

static unsigned bytesOf(IRBuilderBase &B, const llvm::Value *Word) {
  const DataLayout &DL = B.GetInsertBlock()->getModule()->getDataLayout();
  return DL.getTypeStoreSize(Word->getType()).getFixedValue();
}

static FunctionType *voidFunctionOf(IRBuilderBase &B,
                                    ArrayRef<llvm::Value *> Arguments) {
  SmallVector<Type *, 3> Types;
  for (const llvm::Value *Argument : Arguments)
    Types.push_back(Argument->getType());
  return FunctionType::get(B.getVoidTy(), Types, /*isVarArg=*/false);
}

CallInst *sisd::emitOpaqueAsm(IRBuilderBase &B, StringRef Text,
                              ArrayRef<llvm::Value *> Operands) {
  std::string Constraints;
  for (size_t I = 0; I != Operands.size(); ++I)
    Constraints += "r,";
  Constraints += Text.empty() ? "~{memory}" : "~{memory},~{cc}";
  CallInst *Call =
      B.CreateCall(InlineAsm::get(voidFunctionOf(B, Operands), Text,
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
        Word, Address, Align(bytesOf(B, Word)), /*isVolatile=*/true);
    Store->setAtomic(AtomicOrdering::SequentiallyConsistent);
    // Only x86's `xchg` also completes before later plain accesses.
    if (IsX86)
      return {Store};
    return {Store, fence(B, FenceKind::Full)};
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
    llvm::Value *Size = ConstantInt::get(B.getIntPtrTy(DL), bytesOf(B, Word));
    return {callHook(B, FenceKind::SyncWr, {Address, Bits, Size})};
  }

private:
  static CallInst *callHook(IRBuilderBase &B, FenceKind Kind,
                            ArrayRef<llvm::Value *> Arguments) {
    FunctionCallee Hook = B.GetInsertBlock()->getModule()->getOrInsertFunction(
        (HookPrefix + nameOf(Kind)).str(), voidFunctionOf(B, Arguments));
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
  std::array<StringRef, 4> Values = {"${1}", "${1}", "${1}", "${1}"};
};

constexpr Assembly KnownAssemblies[] = {
    {.Arch = Triple::x86_64,
     .Templates = {"mov{suffix} {value}, ({address})\\nmfence", "mfence",
                   "mfence", "lfence"},
     .Suffixes = {"b", "w", "l", "q"}},
    {.Arch = Triple::aarch64,
     .Templates = {"str{suffix} {value}, [{address}]\\ndmb ish", "dmb ish",
                   "dmb ish", "dmb ishld"},
     .Suffixes = {"b", "h", "", ""},
     .Values = {"${1:w}", "${1:w}", "${1:w}", "${1:x}"}},
    {.Arch = Triple::riscv64,
     .Templates = {"s{suffix} {value}, 0({address})\\nfence rw, rw",
                   "fence rw, rw", "fence rw, rw", "fence r, rw"}},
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
    unsigned Bytes = bytesOf(B, Word);
    std::string Size = std::to_string(Bytes);
    std::string Text =
        expand(FenceKind::SyncWr, {{"{address}", "${0}"},
                                   {"{value}", Isa.Values[Log2_32(Bytes)]},
                                   {"{suffix}", Isa.Suffixes[Log2_32(Bytes)]},
                                   {"{bytes}", Size}});
    return {emitOpaqueAsm(B, Text, {Address, Word})};
  }

private:
  using Placeholder = std::pair<StringRef, StringRef>;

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

static Expected<std::unique_ptr<Lowering>>
createAsmLowering(const Triple &Target, const Options &Opts) {
  const Assembly *Known = find_if(KnownAssemblies, [&](const Assembly &A) {
    return A.Arch == Target.getArch();
  });
  bool IsKnown = Known != std::end(KnownAssemblies);
  Assembly Isa = IsKnown ? *Known : Assembly();
  for (auto [Kind, Given] : enumerate(Opts.AsmTemplates)) {
    if (Given)
      Isa.Templates[Kind] = *Given;
    else if (!IsKnown)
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
    return std::make_unique<CallLowering>();
  case LoweringKind::Asm:
    return createAsmLowering(Target, Opts);
  }
  llvm_unreachable("every kind has a lowering");
}
