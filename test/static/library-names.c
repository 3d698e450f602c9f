// Calls that synchronise get their fences under each name that a C library has
// for them, and so do those between processes.

// RUN: export SISD_FENCE_OPTIONS='--strategy=static --lower=call'
// RUN: %fenced_cc -w -fno-builtin -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=sisd-fence -S %t.ll \
// RUN:   | sed -nE 's/^define .*@([a-z_.]+)\(.*/;\1:/p; s/.*call .*@__sisd_(..)fence.*/\1/p; / asm /d; s/.*call .*/call/p' \
// RUN:   | paste -s -d ' ' | tr ';' '\n' | sed 's/ $//' | FileCheck %s --match-full-lines

#define CALLS(Name, Symbol)                                                    \
  int Name##_symbol(void *) __asm__(Symbol);                                   \
  void Name(void *p) { Name##_symbol(p); }

// CHECK:      lock: call ll
// CHECK-NEXT: musl_lock: call ll
// CHECK-NEXT: wait_for: ss call ll
// CHECK-NEXT: no_model: ss call ll
// CHECK-NEXT: internal: ss call
// CHECK-NEXT: versioned: ss call
// CHECK-NEXT: darwin: call ll
// CHECK-NEXT: clock_only: call
CALLS(lock, "__pthread_rwlock_clockwrlock64")
CALLS(musl_lock, "__mtx_timedlock_time64")
CALLS(wait_for, "__pthread_cond_timedwait64")
CALLS(no_model, "__semtimedop64")
CALLS(internal, "__pthread_mutex_unlock")
CALLS(versioned, "sem_post@GLIBC_2.2.5")
CALLS(darwin, "\1_sem_wait$UNIX2003")
CALLS(clock_only, "__nanosleep64")

// CHECK-NEXT: forks: ss call ll
// CHECK-NEXT: spawns: ss call ll
// CHECK-NEXT: waits: ss call ll
// CHECK-NEXT: closes: ss call ll
// CHECK-NEXT: ends: ss call
// CHECK-NEXT: ends_at_once: ss call
CALLS(forks, "fork")
CALLS(spawns, "posix_spawnp")
CALLS(waits, "__wait4_time64")
CALLS(closes, "pclose")
CALLS(ends, "exit")
CALLS(ends_at_once, "_exit")

// CHECK-NEXT: main: ss
// CHECK-NEXT: sisd.wrap..fini: ss
// CHECK-NOT:  {{.}}
int main(void) { return 0; }
