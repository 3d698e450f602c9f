// The forms of x86 assembly that the differential test does not generate.
// REQUIRES: x86_64
// RUN: %runs %t %s

#include <assert.h>

_Alignas(16) unsigned long pair[2] = {1, 2};
volatile unsigned char lock;
long words[2] = {-1, -2};

static int try_lock(void) {
  unsigned char busy = 1;
  __asm__ volatile("cmpb $0, %1\n\tjne 1f  # taken\n\tlock\n\txchgb %0, %1\n1:"
                   : "+q"(busy), "+m"(lock)
                   :
                   : "memory", "cc");
  return !busy;
}

static int swap_pair(unsigned long low, unsigned long high) {
  char done;
  __asm__ volatile("lock cmpxchg16b %0; setz %1"
                   : "+m"(pair), "=q"(done), "+a"(low), "+d"(high)
                   : "b"(3L), "c"(4L)
                   : "memory", "cc");
  return done;
}

int main(void) {
  assert(try_lock() && !try_lock());
  __asm__ volatile("movb $0, %0; rep; nop; pause; mfence" : "=m"(lock));
  assert(try_lock());

  assert(!swap_pair(1, 3) && swap_pair(1, 2));
  unsigned long low, high;
  __asm__ volatile("movq %%rdx, %%rcx; movq %%rax, %%rbx; lock cmpxchg16b %2"
                   : "=&a"(low), "=&d"(high)
                   : "m"(pair)
                   : "rbx", "rcx", "cc");
  assert(low == 3 && high == 4);

  long value;
  __asm__("movzbl 8(%1), %k0" : "=r"(value) : "r"(words) : "memory");
  assert(value == 0xfe);
  __asm__("movswq %1, %0; movb $1, %b0" : "=r"(value) : "m"(words[1]));
  assert(value == -255);
  __asm__("movq %1, %0" : "=m"(words[0]) : "e"(-5));
  assert(words[0] == -5);
  int count = 3;
  __asm__("xorl %k0, %k0\n2: addq $10, %0; decl %1; jnz 2b"
          : "=&r"(value), "+r"(count)
          :
          : "cc");
  __asm__ volatile("" : "+r"(value));
  __asm__ volatile("lock; addl $0,0(%%rsp)" : : : "memory", "cc");
  assert(value == 30);
  __asm__("xchgq %0, %1" : "+r"(value), "+r"(low));
  assert(value == 3 && low == 30);
  finish();
}
