//===- Heap.c - malloc and its kin ----------------------------------------===//
//
// No allocation fails, unless its size overflows. An object has the size that
// was asked for, except in a program that can ask for the real one.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

/// `Spare` is as for `__sisd_usable_size`.
SISD_INLINE size_t sizeFor(size_t Size, int Spare) {
  if (__sisd_uses("malloc_usable_size"))
    return __sisd_usable_size(Size, Spare);
  return Size;
}

SISD_INLINE void *overflow(void) {
  if (__sisd_uses("__errno_location"))
    errno = ENOMEM;
  return NULL;
}

void *malloc(size_t Size) { return __sisd_allocate(sizeFor(Size, 1)); }

void free(void *Object) {
  if (Object)
    __sisd_free(Object);
}

/// The zeros are plain writes of the calling thread, as they are in glibc.
void *calloc(size_t Count, size_t Each) {
  size_t Size;
  if (__builtin_mul_overflow(Count, Each, &Size))
    return overflow();
  Size = sizeFor(Size, 1);
  return __builtin_memset(__sisd_allocate(Size), 0, Size);
}

/// The object always moves, so a pointer that is kept to the old one is caught.
void *realloc(void *Old, size_t Size) {
  if (!Old)
    return __sisd_allocate(sizeFor(Size, 1));
  void *New = NULL;
  if (Size != 0) {
    size_t OldSize = __sisd_object_size(Old);
    New = __sisd_allocate(sizeFor(Size, 1));
    __builtin_memcpy(New, Old, OldSize < Size ? OldSize : Size);
  }
  __sisd_free(Old);
  return New;
}

void *reallocarray(void *Old, size_t Count, size_t Each) {
  size_t Size;
  return __builtin_mul_overflow(Count, Each, &Size) ? overflow()
                                                    : realloc(Old, Size);
}

/// glibc aligns nothing less than `malloc` does.
SISD_INLINE void *allocateAligned(size_t Alignment, size_t Size) {
  if ((Alignment & (Alignment - 1)) != 0)
    __sisd_unsupported("an alignment that is no power of two is not modelled");
  return __sisd_allocate_aligned(sizeFor(Size, 2),
                                 Alignment < 16 ? 16 : Alignment);
}

void *aligned_alloc(size_t Alignment, size_t Size) {
  return allocateAligned(Alignment, Size);
}

void *memalign(size_t Alignment, size_t Size) {
  return allocateAligned(Alignment, Size);
}

void *valloc(size_t Size) { return allocateAligned(4096, Size); }

int posix_memalign(void **Result, size_t Alignment, size_t Size) {
  if (Alignment < sizeof(void *) || (Alignment & (Alignment - 1)) != 0)
    return EINVAL;
  *Result = allocateAligned(Alignment, Size);
  return 0;
}
