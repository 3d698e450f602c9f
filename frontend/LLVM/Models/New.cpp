//===- New.cpp - operator new and operator delete -------------------------===//
//
// Each form calls the one that the standard says it does, so a program that
// replaces one replaces those too.
//
//===----------------------------------------------------------------------===//

#include "Primitives.h"

#include <cstdlib>
#include <new>

using std::align_val_t;
using std::nothrow_t;
using std::size_t;

const nothrow_t std::nothrow{};

/// Only a `malloc` of the program's own can fail.
SISD_INLINE void *allocated(void *Object) {
  if (!Object)
    __sisd_unsupported("a failure of malloc in operator new is not modelled");
  return Object;
}

void *operator new(size_t Size) { return allocated(std::malloc(Size)); }
void *operator new(size_t Size, align_val_t Alignment) {
  return allocated(std::aligned_alloc(static_cast<size_t>(Alignment), Size));
}
void *operator new[](size_t Size) { return operator new(Size); }
void *operator new[](size_t Size, align_val_t Alignment) {
  return operator new(Size, Alignment);
}

void operator delete(void *Object) noexcept { std::free(Object); }
void operator delete(void *Object, align_val_t) noexcept { std::free(Object); }
void operator delete[](void *Object) noexcept { operator delete(Object); }
void operator delete[](void *Object, align_val_t Alignment) noexcept {
  operator delete(Object, Alignment);
}

// The forms that do not throw, and those that are told the size.
#define DERIVED_FORMS(New, Delete)                                             \
  void *New(size_t Size, const nothrow_t &) noexcept try {                     \
    return New(Size);                                                          \
  } catch (...) {                                                              \
    return nullptr;                                                            \
  }                                                                            \
  void *New(size_t Size, align_val_t Alignment,                                \
            const nothrow_t &) noexcept try {                                  \
    return New(Size, Alignment);                                               \
  } catch (...) {                                                              \
    return nullptr;                                                            \
  }                                                                            \
  void Delete(void *Object, size_t) noexcept { Delete(Object); }               \
  void Delete(void *Object, const nothrow_t &) noexcept { Delete(Object); }    \
  void Delete(void *Object, size_t, align_val_t Alignment) noexcept {          \
    Delete(Object, Alignment);                                                 \
  }                                                                            \
  void Delete(void *Object, align_val_t Alignment,                             \
              const nothrow_t &) noexcept {                                    \
    Delete(Object, Alignment);                                                 \
  }

DERIVED_FORMS(operator new, operator delete)
DERIVED_FORMS(operator new[], operator delete[])
