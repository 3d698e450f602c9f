//===- Gaps.h - Where source can express a fence ----------------*- C++ -*-===//
//
// A gap is a place for one more statement: at the start of a block, after a
// statement or a label, or at either end of a body that lacks its braces.
//
//   while (!flag)  // spin             while (!flag) {  // spin
//     x = 1;                 becomes     sisd_llfence();
//                                        sisd_syncwr(&x, 1);
//                                      }
//
// There is none inside an expression, a macro, a system header or a `constexpr`
// function. docs/fix.md has the whole list.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_FIX_GAPS_H
#define SISD_FRONTEND_CLANG_FIX_GAPS_H

#include "sisd/IR/Statement.h"
#include "sisd/Support/TextEdit.h"
#include "Clang/Compiler.h"
#include "Clang/Fix/SourceText.h"

#include <map>

namespace sisd {

/// An edit, and its turn among the edits at the same offset.
struct OrderedEdit {
  TextEdit Edit{};
  int Turn = 0;
};

/// A statement that writes memory, spelled as a `syncwr`.
struct WriteForm {
  TextEdit Edit{};
  /// What the statement must end in for the edit to fit: `Write`, `Copy`, or
  /// the `Call` of an accessor.
  Opcode EndsIn = Opcode::Write;
};

struct Gap {
  /// Its text goes before each new statement, and `Trail` after the last.
  OrderedEdit Lead{};
  std::string Trail{};
  /// Those that the body must get. The gaps at its two ends have the same.
  std::vector<OrderedEdit> Braces{};
  /// How it is reported: before or after the statement at `Where`.
  Site::Placement Place = Site::Placement::After;
  Location Where{};
  /// The body of the function.
  Span Function{};
  /// False where a declaration follows that must not follow a statement.
  bool TakesFences = true;
  /// For the statement before it.
  std::optional<WriteForm> Write{};
};

struct EditableFile {
  /// With links resolved.
  std::string Path;
  SourceText Text;
  /// Those at file scope.
  std::vector<Span> Declarations{};
  /// By offset and turn, so that a header has each once.
  std::map<std::pair<unsigned, int>, Gap> Gaps{};

  /// The edits that put \p Statements into \p Into.
  static void fill(const Gap &Into, llvm::ArrayRef<std::string> Statements,
                   std::vector<OrderedEdit> &Edits);
  /// Sorts \p Edits, and drops the repeats.
  static std::vector<TextEdit> inOrder(llvm::ArrayRef<OrderedEdit> Edits);

  /// The `#include <sisd.h>` that \p Edits need, unless the file has it.
  std::optional<TextEdit> includeFor(llvm::ArrayRef<TextEdit> Edits) const;
};

/// By path.
using EditableFiles = std::map<std::string, EditableFile>;

/// Parses \p Source with libclang, and adds its gaps and those of its headers.
llvm::Error findGaps(const InputFile &Source, bool HonorOrderings,
                     EditableFiles &Files);

/// A fence in a gap; a `syncwr` is for the gap's `Write`.
struct SourceFence {
  const EditableFile *File;
  const Gap *At;
  FenceKind Kind;
};

/// The edits that write \p Fences, with their braces and the `#include`.
std::vector<FileEdits> editsFor(std::vector<SourceFence> Fences);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_GAPS_H
