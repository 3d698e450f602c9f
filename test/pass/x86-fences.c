// The proof takes x86's fences as given, so hooks must stand for them.

// REQUIRES: x86_64
// RUN: env SISD_FENCE_OPTIONS=--lower=call %fenced_cc -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s
// RUN: %costs 0 %t %s

#include <assert.h>

int x;

int main(void) {
  // CHECK: asm sideeffect "mfence"
  // CHECK: call void @__sisd_fence()
  __asm__ volatile("mfence" ::: "memory");
  x = 1;
  // CHECK: @llvm.x86.sse.sfence()
  // CHECK: call void @__sisd_ssfence()
  __builtin_ia32_sfence();
  assert(x == 1);
  // CHECK: @llvm.x86.sse2.lfence()
  // CHECK: call void @__sisd_llfence()
  __builtin_ia32_lfence();
  // CHECK: ret i32
}
