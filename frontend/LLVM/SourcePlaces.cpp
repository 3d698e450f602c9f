//===- SourcePlaces.cpp - One place, however often it is compiled ---------===//

#include "LLVM/SourcePlaces.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Function.h"
#include "llvm/Support/Path.h"

using namespace sisd;

std::optional<Location> sisd::placeInSource(const llvm::Function &Owner,
                                            const Location &Where) {
  const llvm::DISubprogram *Described = Owner.getSubprogram();
  if (!Described || Where.Column == 0)
    return std::nullopt;
  llvm::SmallString<128> File(Where.File);
  if (Described->getUnit() && llvm::sys::path::is_relative(File)) {
    File = Described->getUnit()->getDirectory();
    llvm::sys::path::append(File, Where.File);
  }
  llvm::sys::path::remove_dots(File, /*remove_dot_dot=*/true);
  // All that one macro defines has one location, so the name counts too, up
  // to a template's arguments or a conversion's type.
  return Location{File.str().str(), Where.Line, Where.Column,
                  Described->getName()
                      .take_until([](char C) { return C == '<' || C == ' '; })
                      .str()};
}

std::optional<SourcePlaces::Key>
SourcePlaces::keyOfNext(const llvm::Function &Owner, const Location &Where,
                        Site::Placement Place) {
  std::optional<Location> InSource = placeInSource(Owner, Where);
  if (!InSource)
    return std::nullopt;
  return Key(*InSource, Place, Counts[{&Owner, *InSource, Place}]++);
}
