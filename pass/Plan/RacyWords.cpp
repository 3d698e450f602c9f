//===- RacyWords.cpp - What pinned accesses touch -------------------------===//

#include "RacyWords.h"

#include "Signatures.h"

#include "Static/Marks.h"
#include "LLVM/Library.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

/// For each operand of an instruction: the struct's name and the field, or two
/// nulls.
static constexpr StringLiteral FieldsMark = "sisd.fields";

using FieldList = SmallVector<PlanWord, 2>;

/// A nameless struct counts as part of what holds it, and so does one of the
/// standard library, whose fields would stand for all objects of its type.
static void addField(FieldList &Fields, const StructType &Record,
                     unsigned Index) {
  StringRef Name = Record.hasName() ? Record.getName() : "";
  if (!Name.consume_front("struct.") && !Name.consume_front("class."))
    return;
  std::string Stem = withoutTemplateArguments(Name);
  Name = StringRef(Stem).split('.').first;
  if (Name != "anon" && !Name.starts_with("std::"))
    Fields.push_back({Name.str(), Index});
}

/// Adds the fields that hold the byte at \p Offset in a \p Whole.
static void addFieldsAt(FieldList &Fields, Type *Whole, uint64_t Offset,
                        const DataLayout &Layout) {
  if (!Whole->isAggregateType() || !Whole->isSized())
    return;
  if (auto *Record = dyn_cast<StructType>(Whole)) {
    const StructLayout *Parts = Layout.getStructLayout(Record);
    if (Offset >= Parts->getSizeInBytes())
      return;
    unsigned Index = Parts->getElementContainingOffset(Offset);
    addField(Fields, *Record, Index);
    addFieldsAt(Fields, Record->getElementType(Index),
                Offset - Parts->getElementOffset(Index), Layout);
  } else if (uint64_t Stride =
                 Layout.getTypeAllocSize(Whole->getArrayElementType())) {
    addFieldsAt(Fields, Whole->getArrayElementType(), Offset % Stride, Layout);
  }
}

/// The fields that \p Address selects, from the outermost on.
static FieldList fieldsAt(const llvm::Value *Address) {
  FieldList Fields;
  if (const auto *Element = dyn_cast<GetElementPtrInst>(Address)) {
    for (auto Step = gep_type_begin(Element); Step != gep_type_end(Element);
         ++Step)
      if (const auto *Index = dyn_cast<ConstantInt>(Step.getOperand());
          Index && Step.isStruct())
        addField(Fields, *Step.getStructType(), Index->getZExtValue());
    return Fields;
  }
  const auto *Variable =
      isa<llvm::Constant>(Address)
          ? dyn_cast<GlobalVariable>(getUnderlyingObject(Address))
          : nullptr;
  if (!Variable)
    return Fields;
  const DataLayout &Layout = Variable->getParent()->getDataLayout();
  APInt Offset(Layout.getIndexTypeSizeInBits(Address->getType()), 0);
  Address->stripAndAccumulateConstantOffsets(Layout, Offset, true);
  // An initialiser may give the variable a nameless type.
  const auto *Element = dyn_cast<GEPOperator>(Address);
  if (Element && Element->getPointerOperand() == Variable)
    addFieldsAt(Fields, Element->getSourceElementType(), Offset.getZExtValue(),
                Layout);
  if (Fields.empty())
    addFieldsAt(Fields, Variable->getValueType(), Offset.getZExtValue(),
                Layout);
  return Fields;
}

static std::optional<PlanWord> innermostField(const Use &Address) {
  if (const MDNode *Noted =
          cast<Instruction>(Address.getUser())->getMetadata(FieldsMark)) {
    unsigned At = 2 * Address.getOperandNo();
    if (At + 1 >= Noted->getNumOperands())
      return std::nullopt;
    const auto *Name = dyn_cast_or_null<MDString>(Noted->getOperand(At));
    const auto *Index =
        mdconst::dyn_extract_or_null<ConstantInt>(Noted->getOperand(At + 1));
    if (!Name || !Index)
      return std::nullopt;
    return PlanWord{Name->getString().str(), Index->getZExtValue()};
  }
  FieldList Fields = fieldsAt(Address);
  return Fields.empty() ? std::nullopt : std::optional(Fields.back());
}

void sisd::keepFieldNames(Module &M) {
  LLVMContext &Context = M.getContext();
  for (llvm::Function &F : M)
    for (Instruction &I : instructions(F)) {
      SmallVector<Metadata *> Noted;
      for (const Use &U : I.operands())
        if (std::optional<PlanWord> Word = innermostField(U)) {
          Noted.resize(size_t{2} * U.getOperandNo());
          Noted.push_back(MDString::get(Context, Word->Name));
          Noted.push_back(ConstantAsMetadata::get(ConstantInt::get(
              Type::getInt32Ty(Context), Word->Field.value_or(0))));
        }
      if (!Noted.empty())
        I.setMetadata(FieldsMark, MDNode::get(Context, Noted));
    }
}

/// The operands through which \p I itself accesses memory.
static SmallVector<const Use *, 2> addressesOf(const Instruction &I) {
  SmallVector<const Use *, 2> Addresses;
  const auto *Call = dyn_cast<CallBase>(&I);
  if (isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(I))
    Addresses.push_back(&I.getOperandUse(isa<StoreInst>(I) ? 1 : 0));
  else if (Call && (Call->isInlineAsm() || isa<MemIntrinsic>(I)))
    append_range(Addresses, make_pointer_range(Call->args()));
  erase_if(Addresses, [](const Use *U) {
    return !U->get()->getType()->isPointerTy() || isa<AllocaInst>(U->get());
  });
  return Addresses;
}

std::optional<PlanWord> sisd::fieldOf(const Instruction &Access) {
  for (const Use *Address : addressesOf(Access))
    if (isa<GetElementPtrInst>(Address->get()))
      return innermostField(*Address);
  return std::nullopt;
}

static bool isFollowed(const llvm::Function *F) {
  return F && !F->isDeclaration() && !isStandardLibrary(*F);
}

/// The operands that \p V may be a copy or a part of. A local stands for what
/// it holds, and a function for what it returns.
static SmallVector<const Use *> sourcesOf(const llvm::Value *V) {
  SmallVector<const Use *> Sources;
  const auto *Call = dyn_cast<CallBase>(V);
  if (isa<GetElementPtrInst>(V) ||
      (Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address) ||
      isa_and_nonnull<AllocaInst>(isa<LoadInst>(V) ? getPointerOperand(V)
                                                   : nullptr)) {
    Sources.push_back(&cast<Instruction>(V)->getOperandUse(0));
  } else if (isa<PHINode, SelectInst>(V)) {
    append_range(Sources, make_pointer_range(cast<User>(V)->operands()));
  } else if (Call) {
    Sources.push_back(&Call->getCalledOperandUse());
  } else if (isa<AllocaInst>(V)) {
    for (const User *U : V->users())
      if (isa<StoreInst>(U) && U->getOperand(1) == V)
        Sources.push_back(&U->getOperandUse(0));
  } else if (const auto *F = dyn_cast<llvm::Function>(V); isFollowed(F)) {
    for (const BasicBlock &Block : *F)
      if (isa<ReturnInst>(Block.getTerminator()))
        append_range(Sources,
                     make_pointer_range(Block.getTerminator()->operands()));
  } else if (const auto *Parameter = dyn_cast<Argument>(V);
             Parameter && isFollowed(Parameter->getParent())) {
    for (const Use &U : Parameter->getParent()->uses())
      if (const auto *Caller = dyn_cast<CallBase>(U.getUser());
          Caller && Caller->isCallee(&U) &&
          Parameter->getArgNo() < Caller->arg_size())
        Sources.push_back(&Caller->getArgOperandUse(Parameter->getArgNo()));
  }
  // The address of a local, as opposed to what the local holds, is no word.
  erase_if(Sources, [&](const Use *U) {
    return !U->get()->getType()->isPointerTy() ||
           (isa<AllocaInst>(U->get()) && !isa<LoadInst>(V));
  });
  return Sources;
}

static const GlobalVariable *globalAt(const Use &Address) {
  return isa<llvm::Constant>(Address)
             ? dyn_cast<GlobalVariable>(getUnderlyingObject(Address))
             : nullptr;
}

void RacyWords::add(const Instruction &Access) {
  SmallVector<const Use *> Pending(addressesOf(Access));
  while (!Pending.empty()) {
    const Use &Address = *Pending.pop_back_val();
    if (std::optional<PlanWord> Field = innermostField(Address))
      Named.insert(*Field);
    else if (const GlobalVariable *Variable = globalAt(Address)) {
      if (Variable->hasLocalLinkage())
        Statics.insert(Variable);
      else
        Named.insert({Variable->getName().str()});
    } else if (Followed.insert(Address).second) {
      append_range(Pending, sourcesOf(Address));
    }
  }
}

/// Also if \p Address selects a part of one.
bool RacyWords::contains(const Use &Address) const {
  if (const GlobalVariable *Variable = globalAt(Address))
    if (Variable->hasLocalLinkage()
            ? Statics.contains(Variable)
            : Named.contains({Variable->getName().str()}))
      return true;
  for (const llvm::Value *Part = Address; Part;) {
    if (any_of(fieldsAt(Part),
               [&](const PlanWord &Field) { return Named.contains(Field); }))
      return true;
    const auto *Element = dyn_cast<GetElementPtrInst>(Part);
    Part = Element ? dyn_cast<GetElementPtrInst>(Element->getPointerOperand())
                   : nullptr;
  }
  return false;
}

void RacyWords::markIn(Module &M) const {
  if (Named.empty() && Statics.empty())
    return;
  // Back from every access, and then forth from the words, to be linear.
  SmallVector<std::pair<Instruction *, const Use *>> Accesses;
  for (llvm::Function &F : M)
    for (Instruction &I : instructions(F))
      for (const Use *Address : addressesOf(I))
        Accesses.emplace_back(&I, Address);

  DenseMap<const llvm::Value *, SmallVector<const llvm::Value *, 1>> Copies;
  SetVector<const llvm::Value *> Racy;
  SmallVector<const Use *> Pending(make_second_range(Accesses));
  DenseSet<const llvm::Value *> Seen;
  while (!Pending.empty()) {
    const Use &Address = *Pending.pop_back_val();
    if (!Seen.insert(Address).second)
      continue;
    if (contains(Address))
      Racy.insert(Address);
    else if (fieldsAt(Address).empty())
      for (const Use *Source : sourcesOf(Address)) {
        Copies[Source->get()].push_back(Address);
        Pending.push_back(Source);
      }
  }
  for (size_t Next = 0; Next != Racy.size(); ++Next)
    Racy.set_union(Copies.lookup(Racy[Next]));
  for (auto [Access, Address] : Accesses)
    if (Racy.contains(Address->get()))
      markRacy(*Access);
}
