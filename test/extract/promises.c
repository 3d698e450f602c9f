// Breaking a promise that the proof checks is unknown. Case 0 keeps them all.

// RUN: sisd-fence check %s -- -w -DCASE=0
// RUN: sisd-fence check %s -- -w -DCASE=0 -O2
// RUN: %each 3 13 %s | FileCheck %s

// RUN: sisd-fence check %s --entry=streams -- -w -DCASE=0
// RUN: %exits 3 sisd-fence check %s --entry=streams --model=tso -- -w -DCASE=0 \
// RUN:   | FileCheck %s --check-prefix=STREAMS
// STREAMS: non-temporal store
// RUN: %exits 1 sisd-fence check %s --entry=jumps -- -w -DCASE=0 \
// RUN:   | FileCheck %s --check-prefix=JUMPS
// JUMPS: after its end
// RUN: %exits 1 sisd-fence check %s --entry=shifts -- -w -DCASE=0 \
// RUN:   | FileCheck %s --check-prefix=SHIFTS
// SHIFTS: uninitialised value in arithmetic

// Each case stays on the line that its check names.
// clang-format off
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

struct pair { long first, second; } pair;
struct line { _Alignas(64) int value; };
_Alignas(16) char aligned[64];
char *start = aligned;
char loose[15], *somewhere = loose;
char *volatile nothing;

__attribute__((nonnull)) static int wants(const char *text) { return text != 0; }
__attribute__((returns_nonnull)) static char *gives(void) { return nothing; }
static long whole(long number) { return number; }
static int half(int number) { return number; }
static double real(double number) { return number; }
static void *worker(int number) { assert(number == -1); return 0; }
static int three(int a, int b, int c) { return a; }
__attribute__((preserve_most)) static void careful(void) {}
static void returns(void) {}

void streams(void) { __builtin_nontemporal_store(1, &pair.first); }

static int peek(int *at) { return *at; }
static int leave(int *at) { int local = 1; __attribute__((musttail)) return peek(&local); }
void jumps(void) { leave(0); }

// The compiler may take the whole word for poison, and not just the field.
void shifts(void) {
  struct { unsigned mask : 8, set : 1; } bits;
  unsigned count;
  bits.mask = 1U << count;
  bits.set = 1;
  assert(bits.set);
}

int main(void) {
  long (*volatile pointer)(long) = whole;
  pthread_t thread;
  switch (CASE) {
  case 0:
    *(long *)(aligned + 8 + (nothing != 0)) = 1;
    *(int *)(((uintptr_t)loose + 3) & ~3) = 1;
    ((struct line *)malloc(sizeof(struct line)))->value = 1;
    assert(wants(loose) && pointer(real(2)) == 2);
    assert(((int (*)(long))half)(0x100000002) == 2);
    assert(((int (*)(int))three)(1) == 1);
    pthread_create(&thread, 0, (void *(*)(void *))worker, (void *)-1);
    pthread_join(thread, 0);
    break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} misaligned
  case 1: return *(int *)(start + 2);
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} misaligned
  case 2: *(int *)somewhere = 1; break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} misaligned
  case 3: pair = *(struct pair *)(start + 4); break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} misaligned
  case 4: __sync_fetch_and_add((int *)somewhere, 1); break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} declared 'nonnull'
  case 5: return wants(nothing);
  // CHECK: declared 'returns_nonnull'
  case 6: gives(); break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} 'real' is called with another type
  case 7: return ((long (*)(long))real)(1);
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} 'real' is called with another type
  case 8: pointer = (long (*)(long))real; return pointer(1);
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} 'half' is called with another type
  case 9: pointer = (long (*)(long))half; return pointer(1) == 1;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} 'careful' is called with another type
  case 10: ((void (*)(void))careful)(); break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} must not return
  case 11: ((void (*__attribute__((noreturn)))(void))returns)(); break;
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} told to assume is false
  case 12: { int none = !nothing; __builtin_assume(!none); break; }
  // CHECK: promises.c:[[#@LINE+1]]:{{.*}} overflows
  case 13: { int least = INT32_MIN; return abs(least); }
  }
}
