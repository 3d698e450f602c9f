// An access in inline assembly must be aligned to its size.

// RUN: sisd-fence check %s -- --target=x86_64-linux-gnu
// RUN: for entry in pair load store update; do \
// RUN:   %exits 3 sisd-fence check %s --entry=$entry \
// RUN:     -- --target=x86_64-linux-gnu | FileCheck %s || exit; \
// RUN: done
// CHECK: align

_Alignas(16) char bytes[32];

static void exchange(char *at) {
  long low = 0, high = 0;
  __asm__ volatile("lock cmpxchg16b (%2)"
                   : "+a"(low), "+d"(high)
                   : "r"(at), "b"(1L), "c"(2L)
                   : "memory");
}

int main(void) { exchange(bytes + 16); }
void pair(void) { exchange(bytes + 8); }

#define RUNS(text) __asm__ volatile(text : : "r"(bytes) : "memory", "eax")
void load(void) { RUNS("movl 2(%0), %%eax"); }
void store(void) { RUNS("movq $1, 4(%0)"); }
void update(void) { RUNS("lock incw 1(%0)"); }
