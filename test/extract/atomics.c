// Atomic objects of every size compute what they should.
// RUN: %runs %t %s

#include <assert.h>
#include <sisd.h>
#include <stdatomic.h>

struct tagged {
  int *pointer;
  long tag;
};
struct big {
  int values[5];
};
_Atomic struct tagged head;
_Atomic struct big big;
_Alignas(16) unsigned __int128 wide;
_Atomic float real = 1.5f;
double direct = 1;
atomic_flag flag = ATOMIC_FLAG_INIT;
short narrow;
int target;

int main(void) {
  struct tagged expected = {0, 1};
  assert(!atomic_compare_exchange_strong(&head, &expected, expected));
  assert(expected.tag == 0);
  struct tagged desired = {&target, 2};
  while (!atomic_compare_exchange_weak(&head, &expected, desired)) {
  }
  expected = atomic_load(&head);
  assert(expected.pointer == &target);

  __atomic_store_n(&wide, ~0UL, __ATOMIC_RELEASE);
  assert(__atomic_add_fetch(&wide, 1, __ATOMIC_SEQ_CST) >> 64 == 1);

  struct big one = {{1, 2, 3, 4, 5}}, two = {{1, 2, 3, 4, 6}};
  atomic_store(&big, one);
  assert(!atomic_compare_exchange_strong(&big, &two, two) &&
         two.values[4] == 5);
  one.values[0] = 9;
  assert(atomic_compare_exchange_strong(&big, &two, one));
  one = atomic_exchange(&big, two);
  two = atomic_load(&big);
  assert(one.values[0] == 9 && two.values[0] == 1 &&
         !atomic_is_lock_free(&big));

  real *= 3;
  assert(real == 4.5f);
  assert(__atomic_fetch_add(&direct, 0.25, __ATOMIC_RELAXED) == 1);
  assert(direct == 1.25);
  assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
  assert(__sync_lock_test_and_set(&narrow, -2) == 0);
  assert(__sync_add_and_fetch(&narrow, 3) == 1);

  sisd_syncwr(&narrow, -7);
  struct big copy;
  sisd_syncwr(&copy, one);
  assert(narrow == -7 && copy.values[4] == 5);
  int chosen = sisd_choose(-2, 3);
  sisd_assume(chosen != 1);
  assert(chosen >= -2 && chosen <= 3 && chosen != 1);
  finish();
}
