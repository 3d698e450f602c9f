// Clang drops `volatile` from these accesses, in each target's own way. Each
// function but the last must still read a fresh copy.

// RUN: export SISD_FENCE_OPTIONS='--strategy=static --lower=call'
// RUN: for flags in -O0 -O2 --target=aarch64-linux-gnu --target=armv7-linux-gnueabihf \
// RUN:     --target=i686-linux-gnu --target=riscv64-linux-gnu; do \
// RUN:   %fenced_cc $flags -fverify-intermediate-code -S -emit-llvm %s -o %t.ll && \
// RUN:   grep -E '^define|call.*@__sisd_(ll)?fence' %t.ll | FileCheck %s || exit 1; \
// RUN: done

// CHECK-COUNT-14: define {{.*}} @racy_{{.*[[:space:]].*}}fence
// CHECK:          define {{.*}} @plain(
// CHECK-NOT:      fence

// clang-format off
#define PASSES(Name, Type)                                                     \
  typedef Type Name;                                                           \
  void take_##Name(Name);                                                      \
  void racy_##Name(volatile Name *p) { take_##Name(*p); }

PASSES(word, struct { int a; })
PASSES(odd, struct { char a[3]; })
PASSES(twelve, struct { int a[3]; })
PASSES(pair, struct { long a; void *b; })
PASSES(reals, struct { float a; float b; })
PASSES(large, struct { long a[20]; })
PASSES(bits, struct { int a : 3; int b : 5; })
PASSES(either, union { int a; float b; })
// clang-format on

void take_any(int, ...);
void racy_variadic(volatile word *p) { take_any(1, *p); }
void racy_element(volatile pair *p, int i) { take_pair(p[i]); }

struct slot {
  int data;
  volatile int ready;
};
struct nest {
  long other[5];
  struct slot inner[2];
};
struct counted {
  _Atomic int count;
  int data;
} counter;

int racy_member(struct slot *p) {
  struct slot copy = *p;
  return copy.data;
}
struct nest racy_returned(struct nest *p) { return *p; }
void racy_atomic_member(struct counted *p) { *p = counter; }
int racy_parts(struct slot *p) { return p->ready + counter.count; }

void take_int(int);
struct point {
  int a[3];
};
void take_point(struct point);
void plain(struct point *p, struct point *q) {
  struct point copy = *p;
  *q = copy;
  take_int(p->a[0]);
  take_point(copy);
}
