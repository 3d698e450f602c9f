//===- SourceInfo.cpp - Places, names and shapes in the source ------------===//

#include "LLVM/SourceInfo.h"

#include "LLVM/Compatibility.h"
#include "LLVM/Library.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/Path.h"

using namespace sisd;

std::string sisd::sourceName(llvm::StringRef Symbol) {
  std::string Mangled = Symbol.str();
  if (!Symbol.starts_with("_Z"))
    return Mangled;
  llvm::ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Mangled.c_str()) || !Demangler.isFunction())
    return llvm::demangle(Mangled);
  std::unique_ptr<char, decltype(&std::free)> Name(
      Demangler.getFunctionName(nullptr, nullptr), &std::free);
  return Name.get();
}

llvm::StringRef sisd::sourceName(llvm::AllocaInst &Local) {
  const llvm::DILocalVariable *Variable = variableAt(Local);
  return Variable ? Variable->getName() : Local.getName();
}

bool sisd::isLocated(const llvm::Instruction &I) {
  return I.getDebugLoc() && I.getDebugLoc().getLine() != 0 &&
         !I.isLifetimeStartOrEnd() && !I.isDebugOrPseudoInst();
}

const std::string &SourceInfo::nameOf(const llvm::Function &F) {
  auto [Entry, IsNew] = Names.try_emplace(&F);
  if (IsNew)
    Entry->second = F.hasName() ? sourceName(F.getName()) : "unnamed";
  return Entry->second;
}

/// Clang cuts from an absolute path what it shares with the working directory.
static std::string fileOf(const llvm::DILocalScope &Scope) {
  llvm::StringRef Name = Scope.getFilename();
  const llvm::DICompileUnit *Unit = Scope.getSubprogram()->getUnit();
  if (!Unit || llvm::sys::path::is_absolute(Name) ||
      (Scope.getDirectory() == Unit->getDirectory() &&
       llvm::sys::path::is_relative(Unit->getFilename())))
    return Name.str();
  llvm::SmallString<128> Path = Scope.getDirectory();
  llvm::sys::path::append(Path, Name);
  return Path.str().str();
}

static Location describe(const llvm::DILocation *Place,
                         const std::string &Function) {
  auto IsStandard = [](const llvm::DISubprogram *F) {
    return isStandardLibrary(F->getLinkageName()) ||
           F->getFilename().contains("include/c++/");
  };
  while (Place->getInlinedAt() &&
         IsStandard(Place->getScope()->getSubprogram()))
    Place = Place->getInlinedAt();
  Location Result{fileOf(*Place->getScope()), Place->getLine(),
                  Place->getColumn(), Function};
  if (Place->getInlinedAt()) {
    const llvm::DISubprogram *Inlined = Place->getScope()->getSubprogram();
    Result.Function = Inlined->getLinkageName().empty()
                          ? Inlined->getName().str()
                          : sourceName(Inlined->getLinkageName());
  }
  return Result;
}

LocationId SourceInfo::locationOf(const llvm::Instruction &I, bool Outermost) {
  const llvm::Function &F = *I.getFunction();
  const llvm::DILocation *Place =
      isLocated(I) ? I.getDebugLoc().get() : nullptr;
  while (Outermost && Place && Place->getInlinedAt())
    Place = Place->getInlinedAt();
  LocationId &Id = Place ? Places[Place] : Places[&F];
  if (Id)
    return Id;

  Location Where{.File = F.getParent()->getSourceFileName(),
                 .Function = nameOf(F)};
  if (Place) {
    Where = describe(Place, nameOf(F));
  } else if (const llvm::DISubprogram *Start = F.getSubprogram()) {
    Where.File = fileOf(*Start);
    Where.Line = Start->getLine();
  }
  auto [Entry, IsNew] = Locations.try_emplace(Where);
  if (IsNew)
    Entry->second = Formal.Locations.add(std::move(Where));
  return Id = Entry->second;
}

/// Looks through typedefs and qualifiers.
static const llvm::DIType *underlying(const llvm::DIType *Type) {
  while (const auto *Derived = dyn_cast_or_null<llvm::DIDerivedType>(Type)) {
    if (Derived->getSizeInBits() != 0)
      break;
    Type = Derived->getBaseType();
  }
  return Type;
}

ShapeId SourceInfo::shapeOfArray(const llvm::DICompositeType &Array) {
  const llvm::DIType *Element = underlying(Array.getBaseType());
  uint64_t Stride = Element ? Element->getSizeInBits() / 8 : 0;
  ShapeId Result = shapeOf(Element);
  for (unsigned I = Array.getElements().size(); I-- != 0;) {
    if (Stride == 0)
      return {};
    Result = Formal.Shapes.add({.Stride = Stride, .Element = Result});
    const auto *Range = dyn_cast<llvm::DISubrange>(Array.getElements()[I]);
    const auto *Count =
        Range ? dyn_cast_if_present<llvm::ConstantInt *>(Range->getCount())
              : nullptr;
    Stride *= Count ? Count->getZExtValue() : 0;
  }
  return Result;
}

ShapeId SourceInfo::shapeOfRecord(const llvm::DICompositeType &Record) {
  Shape Result;
  for (const llvm::DINode *Element : Record.getElements()) {
    const auto *Member = dyn_cast<llvm::DIDerivedType>(Element);
    if (!Member || Member->isStaticMember() || Member->isBitField() ||
        Member->isVirtual() ||
        (Member->getTag() != llvm::dwarf::DW_TAG_member &&
         Member->getTag() != llvm::dwarf::DW_TAG_inheritance))
      continue;
    const llvm::DIType *Type = underlying(Member->getBaseType());
    ShapeId Inner = shapeOf(Type);
    bool IsEmptyBase = Member->getSizeInBits() == 0 && !Inner;
    if (!Type || IsEmptyBase)
      continue;
    // The library's own members mean nothing to users: `flag`, not `flag._M_i`.
    llvm::StringRef Name = Member->getName();
    bool Hidden = Name.starts_with("_M_") || Name.starts_with("__");
    Result.Fields.push_back({Hidden ? "" : Name.str(),
                             Member->getOffsetInBits() / 8,
                             Type->getSizeInBits() / 8, Inner});
  }
  return Result.Fields.empty() ? ShapeId()
                               : Formal.Shapes.add(std::move(Result));
}

ShapeId SourceInfo::shapeOf(const llvm::DIType *Type) {
  const auto *Composite =
      dyn_cast_or_null<llvm::DICompositeType>(underlying(Type));
  if (!Composite)
    return {};
  if (auto [Entry, IsNew] = Shapes.try_emplace(Composite); !IsNew)
    return Entry->second;
  ShapeId Result = Composite->getTag() == llvm::dwarf::DW_TAG_array_type
                       ? shapeOfArray(*Composite)
                       : shapeOfRecord(*Composite);
  return Shapes[Composite] = Result;
}

ShapeId SourceInfo::shapeOf(llvm::Type *Type) {
  if (!Type->isAggregateType() || !Type->isSized() || Type->isScalableTy() ||
      Layout.getTypeAllocSize(Type).isZero())
    return {};
  if (auto Known = Shapes.find(Type); Known != Shapes.end())
    return Known->second;

  Shape Result;
  if (auto *Struct = dyn_cast<llvm::StructType>(Type)) {
    if (Struct->getNumElements() == 1)
      return shapeOf(Struct->getElementType(0));
    for (auto [I, Field] : llvm::enumerate(Struct->elements()))
      Result.Fields.push_back(
          {"field" + std::to_string(I),
           Layout.getStructLayout(Struct)->getElementOffset(I),
           Layout.getTypeAllocSize(Field), shapeOf(Field)});
  } else {
    Result.Stride = Layout.getTypeAllocSize(Type->getArrayElementType());
    Result.Element = shapeOf(Type->getArrayElementType());
  }
  return Shapes[Type] = Formal.Shapes.add(std::move(Result));
}

ShapeId SourceInfo::shapeOf(const llvm::GlobalVariable &Variable) {
  llvm::SmallVector<llvm::DIGlobalVariableExpression *, 1> Described;
  Variable.getDebugInfo(Described);
  // The optimiser may have cut the variable up, and then its type is no guide.
  if (!Described.empty() && !Described[0]->getExpression()->isFragment())
    return shapeOf(Described[0]->getVariable()->getType());
  return shapeOf(Variable.getValueType());
}

ShapeId SourceInfo::shapeOf(llvm::AllocaInst &Local) {
  if (const llvm::DILocalVariable *Variable = variableAt(Local))
    return shapeOf(Variable->getType());
  return Local.isArrayAllocation() ? ShapeId()
                                   : shapeOf(Local.getAllocatedType());
}
