//===- Naming.cpp - Memory and values in the user's terms -----------------===//

#include "Naming.h"

#include "llvm/Support/Path.h"

using namespace sisd;

/// A name for an object that has none in the source: "heap@queue.c:12".
static std::string inventName(const Object &Nameless, const Location &Where) {
  std::string Name = Nameless.Kind == Object::Storage::Heap ? "heap" : "local";
  if (Where.Line != 0)
    return Name + "@" + llvm::sys::path::filename(Where.File).str() + ":" +
           std::to_string(Where.Line);
  return Where.Function.empty() ? Name : Name + "@" + Where.Function;
}

std::string sisd::variableName(const Program &P, const AddressSpace &Space,
                               ObjectId O, uint64_t Offset, uint64_t Size) {
  if (FunctionId F = Space.functionAt(AddressSpace::addressOf(O)))
    return P.Functions[F].Name;
  const Origin &From = Space.originOf(O);
  std::string Name;
  ShapeId Shape;
  if (From.Variable) {
    Name = P.Globals[From.Variable].Name;
    Shape = P.Globals[From.Variable].Shape;
  } else {
    Name = P[From.Allocation].Text;
    Shape = P[From.Allocation].Shape;
    if (Name.empty())
      Name = inventName(Space[O], P.locationOf(From.Where));
  }
  if (Offset == 0 && Size > Space[O].Size)
    return Name;
  return Name + P.pathTo(Shape, Offset, Size);
}

std::string sisd::objectName(const Program &P, const AddressSpace &Space,
                             ObjectId O, uint64_t Offset, uint64_t Size) {
  std::string Name = variableName(P, Space, O, Offset, Size);
  const Object &Named = Space[O];
  std::string Which;
  if (Named.Owner != 0)
    Which = "thread " + std::to_string(Named.Owner);
  if (Named.Ordinal != 0)
    Which += (Which.empty() ? "#" : ", #") + std::to_string(Named.Ordinal + 1);
  return Which.empty() ? Name : Name + " (" + Which + ")";
}

std::string sisd::valueName(const Program &P, const AddressSpace &Space,
                            Value V, unsigned Size) {
  if (V.Undefined == llvm::maskTrailingOnes<uint64_t>(8 * Size))
    return "uninitialised";
  if (!V.isDefined())
    return std::to_string(V.Bits) + ", partly uninitialised";
  auto [O, Offset] = Space.decode(V.Bits);
  if (O && Offset >= 0 && Offset <= Space[O].Size)
    return "&" + objectName(P, Space, O, Offset);
  return std::to_string(llvm::SignExtend64(V.Bits, 8 * Size));
}

std::string sisd::callName(const Program &P, const Action &A) {
  FunctionId Callee = A.Own.Function && A.Own != A.Statement
                          ? P.calleeOf(P[A.Own])
                          : FunctionId();
  return Callee ? P.Functions[Callee].Name : "";
}
