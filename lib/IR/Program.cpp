//===- Program.cpp - The formal program -----------------------------------===//

#include "sisd/IR/Program.h"

using namespace sisd;

bool Program::statesAProperty() const {
  auto IsAssertion = [](const Statement &S) { return S.isAssertion(); };
  return !Bad.empty() || llvm::any_of(Functions, [&](const Function &F) {
    return !F.Library && llvm::any_of(F.Body, IsAssertion);
  });
}

std::string Program::pathTo(ShapeId Root, uint64_t Offset,
                            uint64_t Size) const {
  std::string Path;
  for (ShapeId Current = Root; Current;) {
    const Shape &S = Shapes[Current];
    if (S.Stride != 0) {
      Path += "[" + std::to_string(Offset / S.Stride) + "]";
      Offset %= S.Stride;
      Current = S.Element;
      continue;
    }
    auto Field = llvm::find_if(S.Fields, [&](const Shape::Field &F) {
      return F.Offset <= Offset && Offset + Size <= F.Offset + F.Size;
    });
    if (Field == S.Fields.end())
      break;
    if (!Field->Name.empty())
      Path += "." + Field->Name;
    Offset -= Field->Offset;
    Current = Field->Inner;
  }
  return Offset == 0 ? Path : Path + "+" + std::to_string(Offset);
}
