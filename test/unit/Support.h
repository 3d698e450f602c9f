//===- Support.h - Programs as text, for tests ------------------*- C++ -*-===//

#ifndef SISD_TEST_UNIT_SUPPORT_H
#define SISD_TEST_UNIT_SUPPORT_H

#include "Text/Parser.h"
#include "Text/Printer.h"

#include "llvm/Support/MemoryBuffer.h"

#include <set>

namespace sisd::test {

/// Reads text that must be well formed.
inline Program parsed(llvm::StringRef Text, bool ReadSites = false) {
  llvm::Expected<Program> P = parseSisd({Text, "t.sisd"}, ReadSites);
  if (!P)
    llvm::report_fatal_error(llvm::toString(P.takeError()) + " in\n" + Text,
                             /*gen_crash_diag=*/false);
  return std::move(*P);
}

inline std::string printed(const Program &P, const FenceSet &With = {}) {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  printSisd(P, OS, With);
  return Text;
}

/// The contents of a file in test/litmus.
inline std::string litmusFile(const llvm::Twine &Name) {
  auto File = llvm::MemoryBuffer::getFile(SISD_LITMUS_DIR "/" + Name);
  if (!File)
    llvm::report_fatal_error("cannot read " + Name, /*gen_crash_diag=*/false);
  return (*File)->getBuffer().str();
}

/// "write L1", "after L1", "before L1" or "taken L1".
inline std::string describe(const Program &P, SiteId Id) {
  constexpr std::array Places = {"write ", "after ", "before ", "taken ",
                                 "read "};
  const Site &S = P.Sites[Id];
  return Places[static_cast<size_t>(S.Place)] + P.locationOf(S.Where).Label;
}

/// The fences, each as "llfence after L3".
inline std::set<std::string> describe(const Program &P, const FenceSet &Set) {
  std::set<std::string> Names;
  for (const Fence &F : Set)
    Names.insert(nameOf(F.Kind).str() + " " + describe(P, F.At));
  return Names;
}

} // namespace sisd::test

#endif // SISD_TEST_UNIT_SUPPORT_H
