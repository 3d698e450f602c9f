// A compare-exchange compares every bit. Where only uninitialised ones could
// differ, it may succeed and it may fail, at every size.

// DEFINE: %{flags} = -w
// DEFINE: %{all} = \
// DEFINE:   %exits 1 sisd-fence check %s --entry=must_win -- %{flags} && \
// DEFINE:   %exits 1 sisd-fence check %s --entry=must_lose -- %{flags} && \
// DEFINE:   sisd-fence check %s --entry=decided -- %{flags} && \
// DEFINE:   sisd-fence check %s --entry=retries --property=assertions \
// DEFINE:     --property=progress -- %{flags}
// REDEFINE: %{flags} = -w -DCOUNT=short
// RUN: %{all}
// REDEFINE: %{flags} = -w -DCOUNT=long
// RUN: %{all}
// REDEFINE: %{flags} = -w -DCOUNT=long --target=x86_64-linux-gnu -mcx16
// RUN: %{all}

#define assert(condition) ((condition) ? (void)0 : __builtin_trap())

struct counted {
  _Alignas(2 * sizeof(COUNT)) char tag;
  COUNT count;
};

static _Bool exchange(struct counted *object, struct counted *expected) {
  struct counted next = {1, expected->count + 1};
  return __atomic_compare_exchange(object, expected, &next, 0, __ATOMIC_SEQ_CST,
                                   __ATOMIC_SEQ_CST);
}

static _Bool with_padding_unset(COUNT held) {
  struct counted object, expected = {1, 5};
  object.tag = 1;
  object.count = held;
  _Bool won = exchange(&object, &expected);
  assert(object.count == held + won);
  return won;
}

void must_win(void) { assert(with_padding_unset(5)); }
void must_lose(void) { assert(!with_padding_unset(5)); }

void decided(void) {
  assert(!with_padding_unset(4));
  static struct counted object, expected;
  assert(exchange(&object, &expected));
}

void retries(void) {
  struct counted object, expected = {0, 0};
  object.tag = 1;
  object.count = 5;
  while (!exchange(&object, &expected)) {
  }
  assert(object.count == 6);
}
