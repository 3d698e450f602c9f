//===- TranslatePromises.cpp - The promises that the proof checks ---------===//
//
// Promises.def says which they are. A run that breaks one is `unknown`, as one
// that overflows is: the binary may do anything. The models are not compiled
// into the binary, so they promise nothing.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"
#include "LLVM/Pieces.h"

using namespace sisd;
using llvm::Attribute;

/// The `Unsupported` is kept in a library function, where it does not make the
/// program look open.
void FunctionTranslator::require(ExprId Condition, const llvm::Twine &Message) {
  if (valueOf(Condition).value_or(0) != 0)
    return;
  Label Holds = newLabel();
  branch(Condition, Holds);
  std::string Text = Message.str();
  call(Formal.addressOf(
      Unit.stub(Text, {.Op = Opcode::Unsupported, .Text = Text})));
  bind(Holds);
}

ExprId FunctionTranslator::alignedAddress(llvm::Value *Pointer,
                                          llvm::Align Promised, uint64_t Size) {
  ExprId Address = word(Pointer);
  llvm::Align Checked = checkedAlignment(Promised, Size);
  if (Unit.Symbols.isModel(F) ||
      provenAlignment(*Pointer, Unit.Layout) >= Checked)
    return Address;
  return apply(Aligned, Address, Checked.value());
}

/// Clang itself promises `nonnull`, with `dereferenceable`, of `this` and of
/// each reference. Those are many, and are only stripped.
static bool isDeclaredNonNull(llvm::AttributeSet Result) {
  return Result.hasAttribute(Attribute::NonNull) &&
         !Result.hasAttribute(Attribute::Dereferenceable);
}

/// Without `noundef`, which the source implies, null is harmless until used.
static bool isDeclaredNonNull(const llvm::CallBase &Call, unsigned Index) {
  return Call.paramHasAttr(Index, Attribute::NonNull) &&
         Call.paramHasAttr(Index, Attribute::NoUndef) &&
         !Call.paramHasAttr(Index, Attribute::Dereferenceable);
}

void FunctionTranslator::requireNonNull(llvm::Value &Pointer,
                                        const llvm::Twine &Message) {
  if (isa<llvm::AllocaInst, llvm::GlobalValue>(Pointer) ||
      !Pointer.getType()->isPointerTy())
    return;
  // Passing an uninitialised pointer on is fine.
  ExprId IsSet = apply(NotEqual, word(&Pointer), 0);
  require(apply(Or, negation(Formal.apply(Defined, IsSet)), IsSet), Message);
}

void FunctionTranslator::checkEntry() {
  if (Unit.Symbols.isModel(F))
    return;
  if (std::string Name = refusedIn(F, Unit.Metadata); !Name.empty())
    unsupported(Name + " of '" + Unit.Source.nameOf(F) + "' is not modelled");
  for (llvm::Argument &Parameter : F.args())
    if (mayGetWiderArgument(Parameter)) {
      ExprId Held = Values[&Parameter].front();
      assign(*registerOf(Held), low(32, Held));
    }
}

void FunctionTranslator::checkBefore(llvm::Instruction &I) {
  if (auto *Call = dyn_cast<llvm::CallBase>(&I))
    checkSignature(*Call);
  if (Unit.Symbols.isModel(F))
    return;
  if (std::string Name = refusedIn(I, Unit.Metadata); !Name.empty())
    unsupported(Name + " is not modelled");

  if (isa<llvm::StoreInst>(I) && Unit.Symbols.ForTso &&
      I.hasMetadata(llvm::LLVMContext::MD_nontemporal)) {
    unsupported("under tso, a non-temporal store is not modelled");
  } else if (auto *Return = dyn_cast<llvm::ReturnInst>(&I)) {
    if (F.doesNotReturn())
      unsupported("a function that must not return has returned");
    else if (isDeclaredNonNull(F.getAttributes().getRetAttrs()) &&
             Unit.Symbols.isUsers(F))
      requireNonNull(*Return->getReturnValue(),
                     "null is returned from a function that is declared "
                     "'returns_nonnull'");
  } else if (auto *Call = dyn_cast<llvm::CallBase>(&I);
             Call && Unit.Symbols.isUsers(F)) {
    // A model says for itself what null does.
    llvm::Function *Callee = Unit.Symbols.calleeOf(*Call);
    if (Callee && (Callee->isDeclaration() || !Unit.Symbols.isUsers(*Callee)))
      return;
    for (llvm::Use &Argument : Call->args())
      if (isDeclaredNonNull(*Call, Argument.getOperandNo()))
        requireNonNull(*Argument, "null is passed for a parameter that is "
                                  "declared 'nonnull'");
  }
}

void FunctionTranslator::checkAfter(llvm::Instruction &I) {
  // Where `unreachable` follows, that says so.
  auto *Call = dyn_cast<llvm::CallBase>(&I);
  if (!Call || !Call->doesNotReturn())
    return;
  auto *Invoke = dyn_cast<llvm::InvokeInst>(Call);
  if (!isa<llvm::UnreachableInst>(Invoke ? &Invoke->getNormalDest()->front()
                                         : Call->getNextNode()))
    require(number(0), "a function that must not return has returned");
}

/// A model's signature need not be that of the function that it stands for.
void FunctionTranslator::checkSignature(llvm::CallBase &Call) {
  if (Call.isInlineAsm() || builtinOf(Call) != Builtin::None)
    return;
  // A pointer that a model gets is fitted instead, and the models pass structs
  // as the machine that built them does.
  bool UsesResult = !Call.use_empty() &&
                    (!Unit.Symbols.isModel(F) || Call.getType()->isIntegerTy());
  if (llvm::Function *Callee = Unit.Symbols.calleeOf(Call)) {
    if (!Unit.Symbols.isModel(F) && !Unit.Symbols.isModel(*Callee) &&
        !Callee->isDeclaration() && !suits(Call, *Callee, UsesResult))
      require(number(0), doesNotSuit(*Callee));
  } else if (FunctionId Guard = Unit.Guards.guardFor(Call, UsesResult)) {
    call(Formal.addressOf(Guard), word(Call.getCalledOperand()));
  }
}
