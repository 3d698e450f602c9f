// A load of any scalar can become a syncrd. The output is proved again, and run.

// RUN: clang -c %examples/hooks.c -o %t.hooks.o
// RUN: for lower in intrinsic asm call; do \
// RUN:   sisd-fence synth %s --syncrd-cost=1 --llfence-cost=9 --lower=$lower \
// RUN:     -o %t.$lower.ll -- -O2 | FileCheck %s && \
// RUN:   sisd-fence check %t.$lower.ll && \
// RUN:   clang -O2 -S -emit-llvm %t.$lower.ll -o %t.optimised.ll && \
// RUN:   sisd-fence check %t.optimised.ll && \
// RUN:   clang %t.optimised.ll %t.hooks.o -o %t.exe && %t.exe || exit 1; \
// RUN: done
// RUN: grep 'load atomic volatile .* monotonic,.*!sisd.fence' %t.intrinsic.ll | count 6
// RUN: grep 'call i64 @__sisd_syncrd' %t.call.ll | count 6

// A second run with another lowering changes the loads over.
// RUN: sisd-fence synth %t.intrinsic.ll --lower=call -o - \
// RUN:   | grep 'call i64 @__sisd_syncrd' | count 6

// RUN: for target in aarch64 riscv64; do \
// RUN:   sed 's/^target triple.*/target triple = "'$target'-linux"/; s/"target-[a-z]*"="[^"]*"//g; s/"tune-cpu"="[^"]*"//' \
// RUN:     %t.intrinsic.ll > %t.other.ll && \
// RUN:   sisd-fence synth %t.other.ll --lower=asm -o %t.other.bc >&2 && \
// RUN:   clang -w --target=$target-linux -c %t.other.bc -o - \
// RUN:     | llvm-objdump -d --no-show-raw-insn - || exit 1; \
// RUN: done | FileCheck %s --check-prefix=ASM
// ASM: ldrh w{{[0-9]+}}, [x{{[0-9]+}}]
// ASM: fence r, rw{{[[:space:]]+[0-9a-f]+}}: lb a{{[0-9]}}, 0x0(

// It is off by default.
// RUN: sisd-fence synth %s | grep 'with 1 fence at cost 5,'

#include <assert.h>
#include <pthread.h>
#include <sisd.h>

static int peek(const int *from) { return *from; }

bool truth;
short half;
float real;
double twice;
int *pointer;
int word, flag;

static void *writer(void *) {
  truth = true;
  half = -2;
  real = 1.5;
  twice = -2.5;
  pointer = &word;
  word = 7;
  sisd_ssfence();
  sisd_syncwr(&flag, 1);
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, writer, nullptr);
  // This call of the accessor is left as it is.
  while (!peek(&flag)) {
  }
  // CHECK: sync-reads.cpp:[[@LINE+1]]:{{.*}} syncrd for the read of 'truth'
  assert(truth && half == -2);
  assert(real == 1.5 && twice == -2.5);
  assert(pointer == &word);
  // CHECK: sync-reads.cpp:[[@LINE+1]]:{{.*}} syncrd for the read of 'word'
  assert(peek(&word) == 7);
  // CHECK: at cost 6,
  pthread_join(thread, nullptr);
}
