//===- Variadic.h - Reading variadic arguments on any target ------*- C -*-===//
//
// <stdarg.h> would give a model the `va_list` of the machine that built it. But
// on every target the extractor packs the arguments into one object, each in 8
// or 16 bytes. So a model needs only a *cursor* that points to the next one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_MODELS_VARIADIC_H
#define SISD_FRONTEND_LLVM_MODELS_VARIADIC_H

#include "Primitives.h"

SISD_INLINE void *takeArgument(char **Cursor, size_t Size) {
  if (Size > 8)
    *Cursor += -(uintptr_t)*Cursor % 16;
  char *Argument = *Cursor;
  *Cursor += Size > 8 ? 16 : 8;
  return Argument;
}

#define NEXT_ARGUMENT(Cursor, Type)                                            \
  (*(Type *)takeArgument(Cursor, sizeof(Type)))

/// Sets the cursor from a parameter of type `va_list`, which is a cursor itself
/// or points to a structure. The caller cannot use that structure again.
SISD_INLINE void takeList(char **Cursor, void *List) {
  if (__sisd_constant("va_list's size") == sizeof(char *)) {
    *Cursor = (char *)List;
    return;
  }
  char **Next = (char **)((char *)List + __sisd_constant("va_list's next"));
  *Cursor = *Next;
  *Next = NULL;
}

#endif // SISD_FRONTEND_LLVM_MODELS_VARIADIC_H
