// What depends on more of an address than its layouts cover is `unknown`.

// RUN: %each 3 15 %s | FileCheck %s

// Each case stays on the line that its check names.
// clang-format off
#include <assert.h>
#include <stdint.h>
#include <strings.h>

int a, b, chosen = CASE;
uintptr_t result;
extern char __start_hooks[], __stop_hooks[];

int main(void) {
  uintptr_t p = (uintptr_t)&a, q = (uintptr_t)&b;
  assert(p != q);
  switch (chosen) {
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 1: result = p * 0x9e3779b97f4a7c15; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 2: result = (p ^ q) & 64; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 3: result = q - p < sizeof a + 1; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 4: result = (unsigned)p; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 5: result = p < 0x100000000; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 6: result = __builtin_ctzl(p); break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 7: result = (p >> 2) ^ (p << 7); break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} where 'a' lies {{.*}} too many layouts
  case 8: result = p & 0xffff; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} where 'b' lies {{.*}} too many layouts
  case 9: result = p % 256 + q % 256; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the address of '__start_hooks'
  case 10: result = &__start_hooks[0] != &__stop_hooks[0]; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 11: result = p + 64 <= q; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 12: result = p + 8 == q; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 13: result = p / 64 == q / 64; break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 14: result = ffsl(p); break;
  // CHECK: bits.c:[[@LINE+1]]:{{.*}} the bits of the address of 'a'
  case 15: result = (uintptr_t)((char *)&a - p); break;
  }
}
