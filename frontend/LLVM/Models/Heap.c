//===- Heap.c - malloc and its kin ----------------------------------------===//
//
// No allocation fails.
//
//===----------------------------------------------------------------------===//

#include "Primitives.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

void *malloc(size_t Size) { return __sisd_allocate(Size); }

void free(void *Object) {
  if (Object)
    __sisd_free(Object);
}

/// The zeros are plain writes of the calling thread, as they are in glibc.
void *calloc(size_t Count, size_t Each) {
  size_t Size;
  if (__builtin_mul_overflow(Count, Each, &Size))
    return NULL;
  return __builtin_memset(__sisd_allocate(Size), 0, Size);
}

/// The object always moves, so a pointer that is kept to the old one is caught.
void *realloc(void *Old, size_t Size) {
  if (!Old)
    return __sisd_allocate(Size);
  void *New = NULL;
  if (Size != 0) {
    size_t OldSize = __sisd_object_size(Old);
    New = __sisd_allocate(Size);
    __builtin_memcpy(New, Old, OldSize < Size ? OldSize : Size);
  }
  __sisd_free(Old);
  return New;
}

void *reallocarray(void *Old, size_t Count, size_t Each) {
  size_t Size;
  return __builtin_mul_overflow(Count, Each, &Size) ? NULL : realloc(Old, Size);
}

/// glibc aligns nothing less than `malloc` does.
SISD_INLINE void *allocateAligned(size_t Alignment, size_t Size) {
  return __sisd_allocate_aligned(Size, Alignment < 16 ? 16 : Alignment);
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

size_t malloc_usable_size(void *Object) {
  return Object ? __sisd_object_size(Object) : 0;
}
