//===- Variadic.h - Reading variadic arguments on any target ------*- C -*-===//
//
// <stdarg.h> would give a model the `va_list` of the machine that built it. So
// a model reads the target's, by the offsets that Platform.cpp gives.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_MODELS_VARIADIC_H
#define SISD_FRONTEND_LLVM_MODELS_VARIADIC_H

#include "Primitives.h"

#define LIST_FIELD(List, Type, Name)                                           \
  (*(Type *)((char *)(List) + __sisd_constant("va_list's " Name)))

SISD_INLINE void *takeFromStack(struct VaList *List, size_t Size) {
  char *Argument = LIST_FIELD(List, char *, "next");
  if (Size > 8)
    Argument += -(uintptr_t)Argument % 16;
  LIST_FIELD(List, char *, "next") = Argument + Size;
  return Argument;
}

/// Returns the next register of a bank, if one is left.
#define TAKE_FROM_BANK(List, Bank, Width)                                      \
  if (__sisd_constant("va_list has banks")) {                                  \
    int Offset = LIST_FIELD(List, int, Bank " counter");                       \
    if (Offset < (int)__sisd_constant("va_list's " Bank " limit")) {           \
      LIST_FIELD(List, int, Bank " counter") = Offset + (Width);               \
      return LIST_FIELD(List, char *, Bank " base") + Offset;                  \
    }                                                                          \
  }

SISD_INLINE void *takeInteger(struct VaList *List) {
  TAKE_FROM_BANK(List, "integer", 8)
  return takeFromStack(List, 8);
}

SISD_INLINE void *takeReal(struct VaList *List, bool IsLong) {
  if (!IsLong || __sisd_constant("va_list has long doubles in a bank"))
    TAKE_FROM_BANK(List, "real", 16)
  return takeFromStack(List, IsLong ? 16 : 8);
}

/// For an integer or a pointer.
#define NEXT_ARGUMENT(List, Type) (*(Type *)takeInteger(List))

/// The list of a parameter of type `va_list`, which is one or points to one.
SISD_INLINE struct VaList *listOf(void **Parameter) {
  if (__sisd_constant("va_list's size") == sizeof(char *))
    return (struct VaList *)Parameter;
  return (struct VaList *)*Parameter;
}

/// Whoever has passed the list cannot read it again.
SISD_INLINE void endList(struct VaList *List) {
  LIST_FIELD(List, char *, "next") = NULL;
  if (__sisd_constant("va_list has banks"))
    LIST_FIELD(List, char *, "integer base") =
        LIST_FIELD(List, char *, "real base") = NULL;
}

#endif // SISD_FRONTEND_LLVM_MODELS_VARIADIC_H
