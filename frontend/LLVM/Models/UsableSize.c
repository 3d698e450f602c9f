//===- UsableSize.c - The real sizes of glibc's heap objects --------------===//

#include "Runtime.h"

#include <malloc.h>

/// A chunk is a multiple of `Unit`, and has a header. A large one may instead
/// be whole pages.
enum { Unit = 16, Header = 8, Smallest = 32, Large = 128 * 1024 - 4 * Unit };

size_t __sisd_usable_size(size_t Size, int Spare) {
  if (Size >= Large)
    return Size;
  size_t Chunk = (Size + Header + Unit - 1) / Unit * Unit;
  return (Chunk < Smallest ? Smallest : Chunk) - Header +
         Unit * __sisd_choose(0, Spare);
}

size_t malloc_usable_size(void *Object) {
  size_t Size = Object ? __sisd_object_size(Object) : 0;
  if (Size >= Large)
    __sisd_unsupported("the usable size of a large object is not modelled");
  return Size;
}
