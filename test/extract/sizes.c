// Each access decides what moves together, and a copy goes in any order.

// DEFINE: %{breaks} = %exits 1 sisd-fence check %s
// DEFINE: %{holds} = sisd-fence check %s

// A wide access, wherever it is, joins no narrow writes.
// RUN: %{breaks} --entry=wide_before --model=sd
// RUN: %{breaks} --entry=wide_before --model=pso
// RUN: %{breaks} --entry=wide_after
// RUN: %{breaks} --entry=wide_elsewhere --model=sd
// Nor narrow reads: the writes here arrive in order.
// RUN: %{breaks} --entry=wide_after --model=si
// RUN: %{holds} --entry=wide_after --model=tso
// RUN: sisd-fence synth %s --entry=wide_after | FileCheck %s --check-prefix=SIX
// SIX: 2 fences at cost 6

// A word that is written and read whole never tears.
// RUN: for model in sisd si sd tso pso; do \
// RUN:   %{holds} --entry=whole --model=$model || exit 1; done
// A wide read sees narrow writes in the order of their arrival.
// RUN: %{breaks} --entry=snapshot
// RUN: sisd-fence synth %s --entry=snapshot | FileCheck %s --check-prefix=ONE
// ONE: 1 fence at cost 1

// Either end of a struct may be written first, or read first.
// RUN: %{breaks} --entry=flag_last --model=sc
// RUN: %{breaks} --entry=flag_first --model=sc
// RUN: %{breaks} --entry=read_backwards --model=sc
// RUN: %{breaks} --entry=cleared --model=tso
// Its fields stay whole.
// RUN: %{holds} --entry=field_is_whole

// A large copy that does not race is tried in one order.
// RUN: %{holds} --entry=locked --max-states=20000
// RUN: %exits 3 sisd-fence check %s --entry=unlocked --model=sc \
// RUN:   | FileCheck %s --check-prefix=MANY
// MANY: unknown: this copy races with another thread on more than 16 pieces

// Nor are bytes that never change, although a seqlock's reader races on them.
// RUN: %{holds} --entry=optimistic --max-states=200000

// A cycle through the halves of one word.
// RUN: for model in sisd sd tso pso; do \
// RUN:   %{breaks} --entry=halves --model=$model --property=robust \
// RUN:   | FileCheck %s --check-prefix=CYCLE || exit 1; done
// CYCLE: not robust
// Threads that keep to their own halves have none.
// RUN: %{holds} --entry=own_halves --property=robust

#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ONCE(x) (*(volatile __typeof__(x) *)&(x))

static void run(void *(*first)(void *), void *(*second)(void *), void *shared) {
  pthread_t a, b;
  pthread_create(&a, 0, first, shared);
  pthread_create(&b, 0, second, shared);
  pthread_join(a, 0);
  pthread_join(b, 0);
}

typedef volatile union {
  struct {
    uint16_t data, flag;
  };
  uint32_t both;
} word;
word cell;
uint32_t sink;

static void *send(void *p) {
  ((word *)p)->data = 1;
  ((word *)p)->flag = 1;
  return 0;
}
static void *receive(void *p) {
  if (((word *)p)->flag)
    assert(((word *)p)->data);
  return 0;
}
void wide_before(void) {
  cell.both = 0;
  run(send, receive, (void *)&cell);
}
void wide_after(void) {
  run(send, receive, (void *)&cell);
  sink = cell.both;
}
void wide_elsewhere(void) {
  word *made[2];
  for (int i = 0; i < 2; i++)
    made[i] = calloc(1, sizeof(word));
  run(send, receive, (void *)made[0]);
  __sync_fetch_and_add(&made[0]->both, 1);
  made[1]->both = 1;
}

static void *flip(void *_) {
  cell.both = 0x10001;
  return 0;
}
static void *compare(void *_) {
  sink = cell.data;
  uint32_t seen = cell.both;
  assert(seen == 0 || seen == 0x10001);
  return 0;
}
void whole(void) { run(flip, compare, 0); }

static void *glance(void *_) {
  assert(cell.both != 0x10000);
  return 0;
}
void snapshot(void) { run(send, glance, (void *)&cell); }

struct note {
  int head;
  int body;
  long tail;
} board, draft = {1, 1, 0x100000001};
static void *post(void *_) {
  board = draft;
  return 0;
}
static void *trust_tail(void *_) {
  if (ONCE(board.tail))
    assert(ONCE(board.head));
  return 0;
}
static void *trust_head(void *_) {
  if (ONCE(board.head))
    assert(ONCE(board.body));
  return 0;
}
void flag_last(void) { run(post, trust_tail, 0); }
void flag_first(void) { run(post, trust_head, 0); }

static void *fill_in(void *_) {
  ONCE(board.tail) = 1;
  ONCE(board.head) = 1;
  return 0;
}
static void *take_copy(void *_) {
  struct note seen = board;
  assert(!seen.head || seen.tail);
  return 0;
}
void read_backwards(void) { run(fill_in, take_copy, 0); }

static void *clear(void *_) {
  memset(&draft, 0, sizeof draft);
  return 0;
}
static void *trust_cleared(void *_) {
  if (!ONCE(draft.tail))
    assert(!ONCE(draft.head));
  return 0;
}
void cleared(void) { run(clear, trust_cleared, 0); }

static void *peek_tail(void *_) {
  long seen = ONCE(board.tail);
  assert(seen == 0 || seen == 0x100000001);
  return 0;
}
void field_is_whole(void) { run(post, peek_tail, 0); }

char page[512];
static void *rewrite(void *lock) {
  char own[sizeof page];
  if (lock)
    pthread_mutex_lock(lock);
  memcpy(own, page, sizeof own);
  own[0]++;
  memcpy(page, own, sizeof own);
  if (lock)
    pthread_mutex_unlock(lock);
  return 0;
}
void locked(void) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  run(rewrite, rewrite, &lock);
  assert(page[0] == 2);
}
static void *wipe(void *_) {
  memset(page, 1, 24);
  return 0;
}
void unlocked(void) { run(wipe, wipe, 0); }

long pair[2];
_Atomic unsigned version;
static void move(void *to, const void *from) { memcpy(to, from, sizeof pair); }
static void *renew(void *_) {
  version++;
  move(pair, (long[]){7, 7});
  version++;
  return 0;
}
static void *consult(void *_) {
  long seen[2];
  unsigned before = version;
  move(seen, pair);
  if (before % 2 == 0 && version == before)
    assert(seen[0] == seen[1]);
  return 0;
}
void optimistic(void) { run(renew, consult, 0); }

static void *left_then_right(void *_) {
  cell.data = 1;
  sink = cell.flag;
  return 0;
}
static void *swap_both(void *_) {
  __sync_lock_test_and_set(&cell.both, 0x20002);
  return 0;
}
void halves(void) { run(left_then_right, swap_both, 0); }

static void *left(void *_) {
  cell.data = 1;
  cell.data++;
  return 0;
}
static void *right(void *_) {
  cell.flag = 1;
  cell.flag++;
  return 0;
}
void own_halves(void) {
  run(left, right, 0);
  sink = cell.both;
}
