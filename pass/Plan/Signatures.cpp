//===- Signatures.cpp - Another overload, or a changed one ----------------===//

#include "Signatures.h"

#include "Fingerprint.h"

#include "LLVM/SourceInfo.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

std::string sisd::withoutTemplateArguments(StringRef Name) {
  size_t Operator = Name.starts_with("operator") ? 0 : Name.rfind("::operator");
  std::string Stem;
  unsigned Depth = 0;
  for (char C : Name.take_front(Operator)) {
    Depth += C == '<';
    if (Depth == 0)
      Stem += C;
    Depth -= C == '>' && Depth != 0;
  }
  return Stem + Name.substr(Operator).str();
}

bool sisd::isOfTemplate(const llvm::Function &F) {
  std::string Name = sourceName(stableName(F));
  return withoutTemplateArguments(Name) != Name;
}

/// Those that the source gives it. A variadic one ends with a null.
static unsigned countParameters(const DISubprogram &Declared) {
  return count_if(drop_begin(Declared.getType()->getTypeArray()),
                  [](const DIType *T) { return !T || !T->isArtificial(); });
}

void sisd::addOverloads(const llvm::Function &F, PlanFunction &Planned) {
  const DISubprogram *Own = F.getSubprogram();
  const auto *Class =
      dyn_cast_or_null<DICompositeType>(Own ? Own->getScope() : nullptr);
  if (!Class)
    return;
  for (const DINode *Element : Class->getElements()) {
    const auto *Other = dyn_cast_or_null<DISubprogram>(Element);
    if (!Other || Other == Own->getDeclaration() ||
        Other->getName() != Own->getName())
      continue;
    // A constructor has several symbols, and its declaration names none.
    if (StringRef Symbol = Other->getLinkageName(); Symbol.empty()) {
      if (isOfTemplate(F))
        Planned.Constructors.insert(countParameters(*Other));
    } else if (const llvm::Function *Defined =
                   F.getParent()->getFunction(Symbol);
               !Defined || Defined->isDeclaration()) {
      Planned.Overloads.insert(Symbol.str());
    }
  }
}

/// The types of the parameters of \p Symbol.
static std::vector<std::string> parametersOf(const std::string &Symbol) {
  ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Symbol.c_str()) || !Demangler.isFunction())
    return {};
  std::unique_ptr<char, decltype(&std::free)> List(
      Demangler.getFunctionParameters(nullptr, nullptr), &std::free);
  std::vector<std::string> Types;
  int Depth = 0;
  for (char C : StringRef(List.get()).drop_front().drop_back()) {
    Depth += int(C == '<' || C == '(') - int(C == '>' || C == ')');
    bool Separates = C == ',' && Depth == 0;
    if (Types.empty() || Separates)
      Types.emplace_back();
    if (!Separates)
      Types.back() += C;
  }
  return Types;
}

/// Whether the compiler may have written \p F, a constructor or an `operator=`.
static bool mayBeImplicit(const llvm::Function &F, StringRef Class,
                          ArrayRef<std::string> Parameters) {
  if (const DISubprogram *Described = F.getSubprogram();
      Described && Described->getDeclaration())
    return Described->isArtificial();
  return Parameters.empty() ||
         (Parameters.size() == 1 && Parameters.front().ends_with("&") &&
          StringRef(withoutTemplateArguments(Parameters.front()))
                  .rtrim('&')
                  .split(" const")
                  .first == Class);
}

bool sisd::mayBeOverload(const llvm::Function &F, const PlanSymbol &Symbol,
                         const PlanFunction &Planned) {
  std::string Mangled = stableName(F).str();
  if (Planned.Overloads.contains(Mangled))
    return true;
  std::string Stem = withoutTemplateArguments(sourceName(Mangled));
  auto [Class, Own] = StringRef(Stem).rsplit("::");
  bool Constructs = Own == Class || Class.ends_with(("::" + Own).str());
  std::vector<std::string> Parameters = parametersOf(Mangled);
  if ((Constructs && Planned.Constructors.contains(Parameters.size())) ||
      ((Constructs || Own == "operator=") &&
       mayBeImplicit(F, Class, Parameters)))
    return true;
  // Nothing lists the overloads of a function template.
  return isOfTemplate(F) && F.getParent()->getFunction(Symbol.Name);
}
