// Assembly whose meaning depends on the compiler has no verdict.
// REQUIRES: x86_64
// RUN: %each 3 12 %s | FileCheck %s
// RUN: %python -B %S/Inputs/constraints.py %t 0 150

unsigned bits[2];
int x = 1, y = 1;

int main(void) {
  long wide;
#if CASE == 1
  // CHECK: a bit beyond the operand may be an immediate
  __asm__ volatile("lock btsl %1, %0" : "+m"(bits[0]) : "ir"(33) : "memory");
#elif CASE == 2
  // CHECK-NEXT: a bit beyond its operand; it needs a "memory" clobber
  __asm__ volatile("btsl %1, %0" : "+m"(bits[0]) : "r"(33));
#elif CASE == 3
  // CHECK-NEXT: an operand that may be in a register or in memory
  __asm__("btl %2, %1" : "=@ccc"(x) : "rm"(y), "r"(33));
#elif CASE == 4
  // CHECK-NEXT: an output may share its register with an input
  __asm__("movl $1, %0; addl %1, %0" : "=r"(x) : "m"(y));
#elif CASE == 5
  // CHECK-NEXT: two equal operands may share a register
  __asm__("incl %0; addl %1, %0" : "+r"(x) : "r"(y));
#elif CASE == 6
  // CHECK-NEXT: it changes an operand that is only an input
  __asm__ volatile("lock cmpxchgl %2, %0" : "+m"(x) : "a"(0), "r"(2));
#elif CASE == 7
  // CHECK-NEXT: a register that is neither an output nor clobbered
  __asm__ volatile("movl $1, %%ebx" ::);
#elif CASE == 8
  // CHECK-NEXT: memory that its constraints leave out
  __asm__("movl (%1), %0" : "=r"(x) : "r"(&y));
#elif CASE == 9
  // CHECK-NEXT: the optimiser may drop or move it
  __asm__("mfence" : "+r"(x));
#elif CASE == 10
  // CHECK-NEXT: it reads past an operand that may be in memory
  __asm__("movq %q1, %0" : "=r"(wide) : "rm"(x));
#elif CASE == 11
  // CHECK-NEXT: whether an output is in a register or in memory
  __asm__("movl $1, %k0" : "=rm"(wide));
#elif CASE == 12
  // CHECK-NEXT: the inline assembly "lock cmpl {{.*}}" is not modelled
  __asm__ volatile("lock cmpl $0, %0" : "+m"(x));
#endif
}
