//===- Promises.cpp - What the optimiser may believe ----------------------===//

#include "LLVM/Promises.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace sisd;

namespace {

class PromiseTable {
public:
  PromiseTable() {
#define PROMISE(Kind, How, Names, Reason)                                      \
  add(PromiseKind::Kind, Treatment::How, Names);
#include "LLVM/Promises.def"
  }

  Treatment find(PromiseKind Kind, llvm::StringRef Name) const {
    const Rows &Among = ByKind[static_cast<size_t>(Kind)];
    if (auto Row = Among.Whole.find(Name); Row != Among.Whole.end())
      return Row->second;
    for (auto [Prefix, How] : Among.Prefixes)
      if (Name.starts_with(Prefix))
        return How;
    return Treatment::Refused;
  }

private:
  struct Rows {
    llvm::StringMap<Treatment> Whole;
    std::vector<std::pair<llvm::StringRef, Treatment>> Prefixes;
  };

  void add(PromiseKind Kind, Treatment How, llvm::StringRef Names) {
    Rows &Among = ByKind[static_cast<size_t>(Kind)];
    for (llvm::StringRef Name : llvm::split(Names, ' ')) {
      if (Name.consume_back("*"))
        Among.Prefixes.emplace_back(Name, How);
      else
        Among.Whole.try_emplace(Name, How);
    }
  }

  std::array<Rows, static_cast<size_t>(PromiseKind::Intrinsic) + 1> ByKind;
};

} // namespace

Treatment sisd::treatmentOf(PromiseKind Kind, llvm::StringRef Name) {
  static const PromiseTable Table;
  return Table.find(Kind, Name);
}

static llvm::StringRef spellingOf(llvm::Attribute A) {
  return A.isStringAttribute()
             ? A.getKindAsString()
             : llvm::Attribute::getNameFromAttrKind(A.getKindAsEnum());
}

Treatment sisd::treatmentOf(llvm::Attribute A) {
  return treatmentOf(PromiseKind::Attribute, spellingOf(A));
}

Treatment sisd::treatmentOf(llvm::Intrinsic::ID Id) {
  llvm::StringRef Name = llvm::Intrinsic::getBaseName(Id);
  return Name.consume_front("llvm.") ? treatmentOf(PromiseKind::Intrinsic, Name)
                                     : Treatment::Refused;
}

/// Empty for the other operands of `!llvm.loop`: itself, and its locations.
static llvm::StringRef loopPropertyName(const llvm::Metadata *Property) {
  const auto *List = dyn_cast_or_null<llvm::MDTuple>(Property);
  const auto *Name = List && List->getNumOperands() != 0
                         ? dyn_cast_or_null<llvm::MDString>(List->getOperand(0))
                         : nullptr;
  return Name ? Name->getString() : "";
}

Treatment sisd::treatmentOfLoopProperty(const llvm::Metadata *Property) {
  llvm::StringRef Name = loopPropertyName(Property);
  return Name.empty() ? Treatment::Harmless
                      : treatmentOf(PromiseKind::LoopProperty, Name);
}

static std::string refusedAttribute(llvm::AttributeList Attributes) {
  for (llvm::AttributeSet Set : Attributes)
    for (llvm::Attribute A : Set)
      if (treatmentOf(A) == Treatment::Refused)
        return "the attribute '" + spellingOf(A).str() + "'";
  return "";
}

template <typename Holder>
static std::string refusedMetadata(const Holder &On,
                                   const MetadataKinds &Kinds) {
  llvm::SmallVector<std::pair<unsigned, llvm::MDNode *>, 4> Attached;
  On.getAllMetadata(Attached);
  for (auto [Kind, Node] : Attached) {
    if (Kinds[Kind] == Treatment::Refused)
      return "the metadata '" + Kinds.nameOf(Kind).str() + "'";
    if (Kind == llvm::LLVMContext::MD_loop)
      for (const llvm::Metadata *Property : Node->operands())
        if (treatmentOfLoopProperty(Property) == Treatment::Refused)
          return "the loop property '" + loopPropertyName(Property).str() + "'";
  }
  return "";
}

std::string sisd::refusedIn(const llvm::GlobalObject &Symbol,
                            const MetadataKinds &Kinds) {
  const auto *F = dyn_cast<llvm::Function>(&Symbol);
  std::string Found = F ? refusedAttribute(F->getAttributes()) : "";
  return Found.empty() ? refusedMetadata(Symbol, Kinds) : Found;
}

std::string sisd::refusedIn(const llvm::Instruction &I,
                            const MetadataKinds &Kinds) {
  std::string Found;
  if (const auto *Call = dyn_cast<llvm::CallBase>(&I)) {
    Found = refusedAttribute(Call->getAttributes());
    // A definition is looked at when it is entered.
    const auto *Callee = dyn_cast<llvm::Function>(Call->getCalledOperand());
    if (Found.empty() && Callee && Callee->isDeclaration() &&
        !Callee->isIntrinsic())
      Found = refusedIn(*Callee, Kinds);
  }
  return Found.empty() && I.hasMetadataOtherThanDebugLoc()
             ? refusedMetadata(I, Kinds)
             : Found;
}

bool sisd::isCheckedForOverflow(const llvm::Instruction &I) {
  using llvm::Instruction;
  return llvm::is_contained<unsigned>(
             {Instruction::Add, Instruction::Sub, Instruction::Mul},
             I.getOpcode()) &&
         I.hasNoSignedWrap();
}

bool sisd::fusesMultiplyAdd(const llvm::Function &F, const llvm::Type &Real) {
  llvm::Triple Target(F.getParent()->getTargetTriple());
  return (Real.isFloatTy() || Real.isDoubleTy()) &&
         (!Target.isX86() || F.getFnAttribute("target-features")
                                 .getValueAsString()
                                 .contains("+fma"));
}

llvm::Constant *sisd::unknownObjectSize(const llvm::CallBase &Call) {
  bool WantsLeast = cast<llvm::ConstantInt>(Call.getArgOperand(1))->isOne();
  return WantsLeast ? llvm::Constant::getNullValue(Call.getType())
                    : llvm::Constant::getAllOnesValue(Call.getType());
}
