//===- Names.h - The names in a list of racy accesses -----------*- C++ -*-===//
//
// The demangler, debug information and the IR's types each spell a C++ name in
// their own way. All come down to the same parts:
//
//   struct.net::(anonymous namespace)::Queue<int>::Node.3     net, Queue, Node
//
// A list may leave out any of the scopes, so `Node` and `net::Node` both name
// that, and `disk::Node` does not.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_NAMES_H
#define SISD_PASS_STATIC_NAMES_H

#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"

namespace llvm {
class DIType;
class StructType;
} // namespace llvm

namespace sisd {

/// It points into the text that it was made from.
class ScopedName {
public:
  explicit ScopedName(llvm::StringRef Text);
  explicit ScopedName(const llvm::StructType &Type);
  explicit ScopedName(const llvm::DIType &Type);

  /// Whether \p Short is this name, perhaps without some of its scopes.
  bool answersTo(const ScopedName &Short) const;

private:
  /// From the name itself outwards.
  llvm::SmallVector<llvm::StringRef, 4> Parts;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_NAMES_H
