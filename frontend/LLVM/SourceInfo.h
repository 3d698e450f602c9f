//===- SourceInfo.h - Places, names and shapes in the source ----*- C++ -*-===//
//
// Debug information gives all three. Without it a location has a file and a
// function but no line, and the fields of a struct are only numbered.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_SOURCEINFO_H
#define SISD_FRONTEND_LLVM_SOURCEINFO_H

#include "sisd/IR/Program.h"

#include "llvm/ADT/DenseMap.h"

#include <map>

namespace llvm {
class AllocaInst;
class DataLayout;
class DICompositeType;
class DIType;
class Function;
class GlobalVariable;
class Instruction;
class Type;
} // namespace llvm

namespace sisd {

/// Demangled, and for a function without its parameters: "Queue<int>::push".
std::string sourceName(llvm::StringRef Symbol);

/// Empty if the variable's name is not known.
llvm::StringRef sourceName(llvm::AllocaInst &Local);

/// Whether \p I has a line, and is there at every optimisation level.
bool isLocated(const llvm::Instruction &I);

class SourceInfo {
public:
  SourceInfo(Program &Formal, const llvm::DataLayout &Layout)
      : Formal(Formal), Layout(Layout) {}

  const std::string &nameOf(const llvm::Function &F);
  /// For inlined code, the innermost place outside the standard library. For an
  /// instruction without a line, the start of its function. \p Outermost asks
  /// for the place of the call that was inlined.
  LocationId locationOf(const llvm::Instruction &I, bool Outermost = false);

  ShapeId shapeOf(const llvm::GlobalVariable &Variable);
  ShapeId shapeOf(llvm::AllocaInst &Local);

private:
  ShapeId shapeOf(const llvm::DIType *Type);
  ShapeId shapeOf(llvm::Type *Type);
  ShapeId shapeOfArray(const llvm::DICompositeType &Array);
  ShapeId shapeOfRecord(const llvm::DICompositeType &Record);

  Program &Formal;
  const llvm::DataLayout &Layout;
  std::map<const llvm::Function *, std::string> Names;
  std::map<Location, LocationId> Locations;
  /// By `DILocation`, or by function where there is none.
  llvm::DenseMap<const void *, LocationId> Places;
  /// By `DIType` or `Type`.
  llvm::DenseMap<const void *, ShapeId> Shapes;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_SOURCEINFO_H
