//===- Fingerprint.cpp - What makes a function the same one ---------------===//
//
// The hash is of a text. Whatever changes that text makes every existing plan
// stale, and test/plan/released.test notices.
//
//===----------------------------------------------------------------------===//

#include "Fingerprint.h"

#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/MD5.h"

using namespace llvm;
using namespace sisd;

StringRef sisd::stableName(const GlobalValue &Symbol) {
  StringRef Name = Symbol.getName();
  while (Symbol.hasLocalLinkage()) {
    auto [Stem, Suffix] = Name.rsplit('.');
    if (Stem.empty() || Suffix.empty() ||
        !(all_of(Suffix, isDigit) || Suffix == "__uniq"))
      break;
    Name = Stem;
  }
  return Name;
}

bool sisd::isDestructor(const GlobalValue &Symbol) {
  StringRef Name = stableName(Symbol);
  return (Name.ends_with("D1Ev") || Name.ends_with("D2Ev")) &&
         StringRef(sourceName(Name)).contains("::~");
}

llvm::Function *sisd::directCallee(const CallBase &Call) {
  return dyn_cast<llvm::Function>(
      Call.getCalledOperand()->stripPointerCastsAndAliases());
}

bool sisd::failsAssertion(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && Call->getCalledOperand()->getName() == "__assert_fail";
}

bool sisd::hasAssertions(const llvm::Function &F) {
  return any_of(instructions(F), failsAssertion);
}

CallBase *sisd::forwardingCall(llvm::Function &F) {
  if (F.size() != 1 || !isDestructor(F))
    return nullptr;
  CallBase *Only = nullptr;
  for (Instruction &I : instructions(F)) {
    if (isa<AllocaInst, ReturnInst>(I) || I.isDebugOrPseudoInst() ||
        isa_and_nonnull<AllocaInst>(getLoadStorePointerOperand(&I)))
      continue;
    if (Only || !isa<CallBase>(I))
      return nullptr;
    Only = cast<CallBase>(&I);
  }
  llvm::Function *Callee = Only ? directCallee(*Only) : nullptr;
  return Callee && isDestructor(*Callee) ? Only : nullptr;
}

/// A constructor has two symbols, and the -O level may decide which is called.
static std::string mentionOf(const GlobalValue &Symbol) {
  StringRef Name = stableName(Symbol);
  if (isDestructor(Symbol))
    return "~";
  return Name.contains("C1") || Name.contains("C2") ? demangle(Name)
                                                    : Name.str();
}

static std::optional<StringRef> literalIn(const llvm::Value *V) {
  StringRef Text;
  if (isa<GlobalVariable>(V) && getConstantStringInfo(V, Text))
    return Text;
  return std::nullopt;
}

/// "lock.c", or "lock.c:12: not held".
static bool namesSourceFile(const llvm::Value *V) {
  return any_of(split(literalIn(V).value_or(""), ':'), [](StringRef Part) {
    return is_contained<StringRef>(
        {"c", "h", "cc", "hh", "cpp", "hpp", "cxx", "hxx", "inc", "inl", "ipp"},
        Part.rsplit('.').second);
  });
}

/// A line comes just before its file, or after it and any other strings.
static bool isBesideFile(ArrayRef<Use> Values, unsigned Index) {
  if (Index + 2 == Values.size() && namesSourceFile(Values[Index + 1]))
    return true;
  for (; Index != 0 && literalIn(Values[Index - 1]); --Index)
    if (namesSourceFile(Values[Index - 1]))
      return true;
  return false;
}

/// Whether the argument \p Index of \p Call may well be a line or its text.
static bool mayQuoteSource(const CallBase &Call, unsigned Index) {
  llvm::Value *Argument = Call.getArgOperand(Index);
  if (!isa<ConstantInt>(Argument) && !literalIn(Argument))
    return false;
  StringRef Callee = Call.getCalledOperand()->getName();
  if ((Call.doesNotReturn() && !Callee.contains("longjmp")) ||
      is_contained<StringRef>(
          {"printf", "fprintf", "dprintf", "__printf_chk", "__fprintf_chk"},
          Callee))
    return true;
  return isa<ConstantInt>(Argument) &&
         isBesideFile({Call.arg_begin(), Call.arg_end()}, Index);
}

std::optional<uint64_t> sisd::literalsOf(const Instruction *I) {
  const auto *Call = dyn_cast_or_null<CallBase>(I);
  if (!Call || !Call->doesNotReturn())
    return std::nullopt;
  std::string Text;
  for (const Use &U : Call->args())
    if (const auto *Number = dyn_cast<ConstantInt>(U);
        Number &&
        !isBesideFile({Call->arg_begin(), Call->arg_end()}, U.getOperandNo()))
      Text += toString(Number->getValue(), 10, /*Signed=*/true) + " ";
  return Text.empty() ? std::nullopt : std::optional(MD5Hash(Text));
}

static bool mayBeLineField(const Constant &Struct, unsigned Index) {
  auto *Number = dyn_cast<ConstantInt>(Struct.getOperand(Index));
  return Number && !Number->isZero() && Number->getBitWidth() > 8 &&
         isBesideFile({Struct.op_begin(), Struct.op_end()}, Index);
}

namespace {

class Speller {
public:
  Speller(const Module &M, const Scaffolding *Ignored)
      : Layout(M.getDataLayout()), Ignored(Ignored) {}

  void step(const Outline::Step &S);
  void constant(Constant &C);
  void variable(GlobalVariable &Variable);
  Fingerprint finish() {
    Result.Layout = MD5Hash(Extents);
    Result.Hash = MD5Hash(Text);
    return std::move(Result);
  }

private:
  void type(Type *T);
  void value(llvm::Value *V);
  void symbol(GlobalValue &Symbol);
  void address(GEPOperator &Element);
  void call(CallBase &Call);
  void details(Instruction &I);
  void way(const Outline::Step &From, const Outline::Way &On);

  void extent(Type *T, MaybeAlign Alignment) {
    Extents += utostr(Layout.getTypeAllocSize(T).getKnownMinValue()) + "/" +
               utostr(Layout.getValueOrABITypeAlignment(Alignment, T).value()) +
               " ";
  }

  /// Numbers values as they come. Returns whether \p V is new.
  bool number(const llvm::Value *V) {
    auto [Entry, IsNew] = Numbers.try_emplace(V, Numbers.size());
    OS << " %" << Entry->second;
    return IsNew;
  }

  void ordering(const Instruction &I, AtomicOrdering Written, bool IsVolatile) {
    OS << ' ' << toIRString(Written) << (IsVolatile ? " volatile" : "")
       << (getAtomicSyncScopeID(&I) == SyncScope::SingleThread ? " alone" : "");
  }

  const DataLayout &Layout;
  const Scaffolding *Ignored;
  std::string Extents;
  std::string Text;
  raw_string_ostream OS{Text};
  DenseMap<const llvm::Value *, unsigned> Numbers;
  DenseSet<const GlobalValue *> Open;
  Fingerprint Result;
};

} // namespace

void Speller::type(Type *T) {
  if (!T->isAggregateType()) {
    OS << ' ' << *T;
    return;
  }
  OS << " {" << (T->isArrayTy() ? T->getArrayNumElements() : 0);
  for (Type *Part : T->subtypes())
    type(Part);
  OS << '}';
}

void Speller::symbol(GlobalValue &Symbol) {
  auto *Variable = dyn_cast<GlobalVariable>(&Symbol);
  // Every module that uses such a variable defines it. Vtables are an
  // exception.
  bool IsAtHand = Variable && !Symbol.getName().starts_with("_ZT") &&
                  (Symbol.hasLocalLinkage() || Symbol.hasLinkOnceLinkage());
  if (!Symbol.hasPrivateLinkage())
    OS << " @" << mentionOf(Symbol);
  if (!IsAtHand) {
    if (GlobalObject *Object = Symbol.getAliaseeObject())
      Result.Mentions.insert(Object);
  } else if (namesSourceFile(Variable)) {
    OS << " place";
  } else if (Symbol.hasPrivateLinkage() && Variable->isConstant() &&
             Open.insert(Variable).second) {
    // Whether two equal literals are one object is up to the module.
    variable(*Variable);
    Open.erase(Variable);
  } else if (number(Variable)) {
    OS << (Variable->isThreadLocal() ? " thread_local" : "");
    variable(*Variable);
  }
}

void Speller::variable(GlobalVariable &Variable) {
  extent(Variable.getValueType(), Variable.getAlign());
  constant(*Variable.getInitializer());
}

void Speller::constant(Constant &C) {
  if (auto *Symbol = dyn_cast<GlobalValue>(&C))
    return symbol(*Symbol);
  if (auto *Element = dyn_cast<GEPOperator>(&C))
    return address(*Element);
  if (!C.getType()->isAggregateType())
    type(C.getType());
  if (C.isNullValue()) {
    OS << " 0";
  } else if (auto *Integer = dyn_cast<ConstantInt>(&C)) {
    OS << ' ' << Integer->getValue();
  } else if (auto *Real = dyn_cast<ConstantFP>(&C)) {
    OS << ' ' << Real->getValue().bitcastToAPInt();
  } else if (auto *Data = dyn_cast<ConstantDataSequential>(&C)) {
    OS << " x" << toHex(Data->getRawDataValues());
  } else {
    auto *Expression = dyn_cast<ConstantExpr>(&C);
    OS << " (" << (Expression ? Expression->getOpcodeName() : "");
    for (const Use &Operand : C.operands())
      if (isa<ConstantStruct>(C) && mayBeLineField(C, Operand.getOperandNo()))
        OS << " place";
      else if (auto *Part = dyn_cast<Constant>(Operand.get()))
        constant(*Part);
    OS << ')';
  }
}

void Speller::value(llvm::Value *V) {
  V = Ignored ? Ignored->original(V) : V;
  if (auto *C = dyn_cast<Constant>(V))
    return constant(*C);
  if (auto *Parameter = dyn_cast<Argument>(V)) {
    OS << " $" << Parameter->getArgNo();
    if (Type *Held = Parameter->getParamByValType())
      extent(Held, Parameter->getParamAlign());
  } else if (auto *Asm = dyn_cast<InlineAsm>(V)) {
    OS << " asm " << toHex(Asm->getAsmString()) << ' '
       << Asm->getConstraintString() << ' ' << Asm->hasSideEffects();
  } else if (isa<Instruction>(V) && number(V) && isa<AllocaInst>(V)) {
    auto *Local = cast<AllocaInst>(V);
    OS << " local "
       << Layout.getTypeAllocSize(Local->getAllocatedType()).getKnownMinValue();
    extent(Local->getAllocatedType(), Local->getAlign());
    value(Local->getArraySize());
  }
}

/// As bytes, since one module may know an array's length and another not.
void Speller::address(GEPOperator &Element) {
  value(Element.getPointerOperand());
  uint64_t Offset = 0;
  for (auto Index = gep_type_begin(Element), End = gep_type_end(Element);
       Index != End; ++Index) {
    auto *Known = dyn_cast<ConstantInt>(Index.getOperand());
    if (StructType *Struct = Index.getStructTypeOrNull()) {
      Offset += Layout.getStructLayout(Struct)->getElementOffset(
          cast<Constant>(Index.getOperand())
              ->getUniqueInteger()
              .getZExtValue());
      continue;
    }
    uint64_t Stride =
        Index.getSequentialElementStride(Layout).getKnownMinValue();
    if (Known) {
      Offset += Stride * Known->getValue().sextOrTrunc(64).getZExtValue();
    } else {
      OS << " +" << Stride << '*';
      value(Index.getOperand());
    }
  }
  if (Offset != 0)
    OS << " +" << Offset;
}

void Speller::call(CallBase &Call) {
  value(Call.getCalledOperand());
  for (unsigned Index = 0; Index != Call.arg_size(); ++Index) {
    if (mayQuoteSource(Call, Index))
      OS << " place";
    else
      value(Call.getArgOperand(Index));
    if (Call.isByValArgument(Index))
      type(Call.getParamByValType(Index));
  }
}

void Speller::details(Instruction &I) {
  if (auto *Load = dyn_cast<LoadInst>(&I)) {
    ordering(I, Load->getOrdering(), Load->isVolatile());
  } else if (auto *Store = dyn_cast<StoreInst>(&I)) {
    ordering(I, Store->getOrdering(), Store->isVolatile());
  } else if (auto *Barrier = dyn_cast<FenceInst>(&I)) {
    ordering(I, Barrier->getOrdering(), false);
  } else if (auto *Update = dyn_cast<AtomicRMWInst>(&I)) {
    OS << ' ' << AtomicRMWInst::getOperationName(Update->getOperation());
    ordering(I, Update->getOrdering(), Update->isVolatile());
  } else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I)) {
    ordering(I, Exchange->getSuccessOrdering(), Exchange->isVolatile());
    OS << ' ' << toIRString(Exchange->getFailureOrdering())
       << (Exchange->isWeak() ? " weak" : "");
  } else if (auto *Comparison = dyn_cast<CmpInst>(&I)) {
    OS << ' ' << CmpInst::getPredicateName(Comparison->getPredicate());
  } else if (auto *Switch = dyn_cast<SwitchInst>(&I)) {
    value(Switch->getCondition());
    for (const auto &Case : Switch->cases())
      value(Case.getCaseValue());
    return;
  } else if (auto *Get = dyn_cast<ExtractValueInst>(&I)) {
    interleaveComma(Get->indices(), OS);
  } else if (auto *Set = dyn_cast<InsertValueInst>(&I)) {
    interleaveComma(Set->indices(), OS);
  } else if (auto *Shuffle = dyn_cast<ShuffleVectorInst>(&I)) {
    interleaveComma(Shuffle->getShuffleMask(), OS);
  }
  for (llvm::Value *Operand : I.operands())
    value(Operand);
}

void Speller::way(const Outline::Step &From, const Outline::Way &On) {
  OS << " ->" << On.To;
  BasicBlock *Previous = From.Does ? From.Does->getParent() : nullptr;
  for (BasicBlock *Block : On.Blocks) {
    for (PHINode &Phi : Block->phis()) {
      number(&Phi);
      value(Phi.getIncomingValueForBlock(Previous));
    }
    if (LandingPadInst *Pad = Block->getLandingPadInst())
      for (llvm::Value *Clause : Pad->operands())
        value(Clause);
    Previous = Block;
  }
}

void Speller::step(const Outline::Step &S) {
  if (Instruction *I = S.Does) {
    value(I);
    OS << ' ' << (isa<InvokeInst>(I) ? "call" : I->getOpcodeName());
    type(I->getType());
    if (std::optional<FenceKind> Tag = tagOf(*I))
      OS << ' ' << nameOf(*Tag);
    if (auto *Call = dyn_cast<CallBase>(I))
      call(*Call);
    else if (auto *Element = dyn_cast<GEPOperator>(I))
      address(*Element);
    else
      details(*I);
  }
  for (const Outline::Way &On : S.Ways)
    way(S, On);
  OS << '\n';
}

Fingerprint sisd::fingerprintOf(const Outline &Code) {
  Speller Spelling(*Code.function().getParent(), &Code.scaffolding());
  for (const Outline::Step &S : Code.steps())
    Spelling.step(S);
  return Spelling.finish();
}

Fingerprint sisd::fingerprintOf(GlobalVariable &Variable) {
  Speller Spelling(*Variable.getParent(), nullptr);
  Spelling.variable(Variable);
  return Spelling.finish();
}
