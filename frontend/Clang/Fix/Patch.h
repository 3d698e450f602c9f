//===- Patch.h - Edits as new text, as a diff, and on disk ------*- C++ -*-===//

#ifndef SISD_FRONTEND_CLANG_FIX_PATCH_H
#define SISD_FRONTEND_CLANG_FIX_PATCH_H

#include "Clang/Fix/Gaps.h"

namespace sisd {

std::string applyEdits(llvm::StringRef Old, llvm::ArrayRef<TextEdit> Edits);

/// The working directory, or the nearest folder above it that holds all of
/// \p Changes: neither `patch` nor `git apply` follows a `..`.
std::string rootOfPatch(llvm::ArrayRef<FileEdits> Changes);

/// A unified diff, for `patch -p1` or `git apply` in \p Root.
std::string unifiedDiff(llvm::ArrayRef<FileEdits> Changes,
                        const EditableFiles &Files, llvm::StringRef Root);

/// Writes every new file beside its old one, and only then renames them. Fails
/// before that if a file is read-only, or no longer has the text in \p Files.
llvm::Error writeInPlace(llvm::ArrayRef<FileEdits> Changes,
                         const EditableFiles &Files);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_PATCH_H
