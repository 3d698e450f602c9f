//===- Probe.h - A program whose sites are the source's gaps ----*- C++ -*-===//
//
// Debug information cannot say which instructions lie on which side of a gap.
// So the compiler is asked: it gets the source with a numbered call in each,
//
//   while (!flag) { __sisd_gap(7); } __sisd_gap(8);
//
// and in the formal program those calls become the only positions. A gap is one
// site in all the copies of its template or `static` function, as one edit
// would be.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_FIX_PROBE_H
#define SISD_FRONTEND_CLANG_FIX_PROBE_H

#include "sisd/IR/Program.h"
#include "Clang/Fix/Gaps.h"

namespace sisd {

class Probe {
public:
  /// \p Files must outlive it.
  explicit Probe(const EditableFiles &Files);

  /// Defines the function. It must be included before each source.
  static llvm::StringRef prelude();
  /// They leave every token its line and its column.
  std::vector<FileEdits> edits() const;

  /// Replaces the sites of \p P, which was extracted from the edited source.
  void adopt(Program &P);
  /// \p Chosen are fences of that program.
  std::vector<SourceFence> inSource(const FenceSet &Chosen) const;

private:
  struct NumberedGap {
    const EditableFile *File;
    const Gap *At;
  };

  std::vector<NumberedGap> Gaps;
  /// The number of the gap that each new site stands for.
  Table<SiteId, size_t> Origins;
};

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_PROBE_H
