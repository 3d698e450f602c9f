//===- Names.cpp - The names in a list of racy accesses -------------------===//

#include "Names.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DerivedTypes.h"

using namespace llvm;
using namespace sisd;

/// Without a template's arguments, a function's parameters, an ABI tag or the
/// number that tells two of the IR's names apart.
static StringRef bareName(StringRef Part) {
  return Part.take_front(Part.find_first_of("<([."));
}

/// From the end, since the arguments of an enclosing template may hold
/// anything.
ScopedName::ScopedName(StringRef Text) {
  int Depth = 0;
  for (size_t End = Text.size(); End > 1; --End) {
    Depth += StringRef(">)]").contains(Text[End - 1]);
    Depth -= StringRef("<([").contains(Text[End - 1]);
    if (Depth == 0 && Text.take_front(End).ends_with("::")) {
      Parts.push_back(bareName(Text.drop_front(End)));
      Text = Text.take_front(--End - 1);
    }
  }
  Parts.push_back(bareName(Text));
}

/// Clang starts the name with `struct.`, `class.` or `union.`.
ScopedName::ScopedName(const StructType &Type)
    : ScopedName(Type.hasName() ? Type.getName().split('.').second : "") {}

/// The IR's name of a local type leaves out its function.
ScopedName::ScopedName(const DIType &Type) : Parts{bareName(Type.getName())} {
  for (const DIScope *Scope = Type.getScope();
       isa_and_present<DINamespace, DICompositeType>(Scope);
       Scope = Scope->getScope())
    if (!Scope->getName().empty())
      Parts.push_back(bareName(Scope->getName()));
}

bool ScopedName::answersTo(const ScopedName &Short) const {
  if (Parts.front().empty() || Parts.front() != Short.Parts.front())
    return false;
  ArrayRef<StringRef> Missing = Short.Parts;
  for (StringRef Part : Parts)
    if (!Missing.empty() && Missing.front() == Part)
      Missing = Missing.drop_front();
  return Missing.empty();
}
