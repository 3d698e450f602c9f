//===- WriteForms.h - Statements that can become a syncwr -------*- C++ -*-===//
//
//   x = e;                        sisd_syncwr(&x, e);
//   a[i]++;                       sisd_syncwr(&a[i], a[i] + 1);
//   top->n += f();                sisd_syncwr_update(&top->n, +, f());
//   a.store(e, relaxed);          sisd_syncwr(&a, e);
//   a.store(e, release);          a.store(e, seq_cst);
//
// The new statement evaluates the same operands, and none that could change is
// evaluated twice. Where that cannot be told, there is no new statement.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_FIX_WRITEFORMS_H
#define SISD_FRONTEND_CLANG_FIX_WRITEFORMS_H

#include "Clang/Fix/Gaps.h"
#include "Clang/Fix/Libclang.h"

namespace sisd {

/// One file of a parsed unit.
struct ParsedFile {
  const ParsedUnit &Unit;
  CXFile File;
  const SourceText &Text;
  bool HonorOrderings;

  /// As the unit's, but an alias of a macro gets that macro's arguments too.
  std::optional<Span> spanOf(SyntaxNode Node) const;
  bool isMacroAt(unsigned Offset) const { return Unit.isMacroAt(File, Offset); }
};

/// \p Whole is the text of \p Statement without its semicolon.
std::optional<WriteForm> writeFormOf(SyntaxNode Statement, Span Whole,
                                     const ParsedFile &In);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_WRITEFORMS_H
