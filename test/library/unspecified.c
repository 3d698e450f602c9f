// A program may use all that is fixed of a result, and no more.

// RUN: %cases %t %s -fno-builtin

#include "cases.h"
#include <ctype.h>
#include <malloc.h>
#include <math.h>
#include <semaphore.h>
#include <string.h>

static int backwards(const void *a, const void *b) {
  return -strcmp(*(char **)a, *(char **)b);
}

// passes
void signs(void) {
  struct {
    long wide;
    int narrow;
  } kept = {strcmp("a", "c"), memcmp("c", "a", 1)};
  assert(kept.wide <= -1 && kept.narrow >= 1 && kept.wide < kept.narrow);
  assert(kept.wide >> 63 == -1 && -1 * kept.narrow < 0 && kept.narrow != -1);
  assert((unsigned)kept.wide & 1U << 31 && ((isdigit)('1') | isalpha('a')));
  const char *words[] = {"b", "c", "a"};
  qsort(words, 3, sizeof *words, backwards);
  assert(*words[0] == 'c' && *words[2] == 'a');
}

struct padded {
  int order;
  char unset;
};
static struct padded compare(const char *a, const char *b) {
  struct padded result;
  result.order = strcmp(a, b);
  return result;
}
// passes
void beside_padding(void) {
  struct padded result = compare("b", "a");
  long word;
  __builtin_memcpy(&word, &result, sizeof word);
  assert((int)word > 0);
  struct {
    int first, second;
  } pair = {strcmp("a", "b"), strcmp("b", "a")};
  __builtin_memcpy(&word, &pair, sizeof word);
  assert((int)word < 0 && (int)(word >> 32) > 0);
}

// unknown: leaves unspecified
void size_of_result(void) { assert(memcmp("a", "b", 1) == -1); }

// unknown: leaves unspecified
void bound_on_result(void) { assert(strcmp("d", "a") > 1); }

// unknown: leaves unspecified
void narrowed_result(void) { assert((signed char)strcmp("\xff", "\1") > 0); }

// unknown: leaves unspecified
void equal_results(void) { assert(strcmp("a", "b") == strcmp("a", "c")); }

// unknown: leaves unspecified
void result_as_real(void) { assert(1.0 * strcmp("b", "a") > 2); }

// unknown: leaves unspecified
void counts_digits(void) { assert((isdigit)('1') + (isdigit)('2') != 2); }

// violated: bcmp
void sign_of_bcmp(void) { assert(bcmp("a", "b", 1) < 0); }

void *idle(void *unused) { return NULL; }
pthread_t seen;
sem_t noted;
void *notes_id(void *unused) {
  seen = pthread_self();
  return (void *)(long)sem_post(&noted);
}

// passes
void ids(void) {
  pthread_t first = start(idle), second = start(notes_id);
  finish(first), finish(second);
  assert(first && first != second && seen == second && seen != first);
  pthread_t third = start(idle);
  assert(third != pthread_self() && finish(third) == 0);
}

// unknown: leaves unspecified
void id_after_join(void) {
  pthread_t first = start(idle);
  finish(first);
  finish(start(notes_id));
  assert(!pthread_equal(first, seen));
}

// unknown: leaves unspecified
void id_after_detach(void) {
  pthread_t first = start(idle);
  pthread_detach(first);
  assert(first != start(idle));
}

void *stays(void *unused) { return (void *)(long)sem_wait(&noted); }
// safe
void id_of_living_detached_thread(void) {
  pthread_t first = start(stays);
  pthread_detach(first);
  assert(first != start(idle));
}

// unknown: leaves unspecified
void id_as_index(void) { assert(start(idle) % 4 != pthread_self() % 4); }

// unknown: leaves unspecified
void order_of_ids(void) { assert(pthread_self() < start(idle)); }

// passes
void usable_size(void) {
  char *block = malloc(10);
  size_t size = malloc_usable_size(block);
  memset(block, 0, size);
  assert(size >= 10 && size == malloc_usable_size(block));
}

// violated: == 24
void usable_size_varies(void) { assert(malloc_usable_size(malloc(24)) == 24); }

volatile double zero, minus_zero = -0.0;

// passes
void not_a_number(void) {
  double result = zero / zero + 1;
  assert(isnan(result) && result != result && !signbit(__builtin_fabs(result)));
}

// violated: signbit
void nan_may_be_positive(void) { assert(signbit(zero / zero)); }

// violated: signbit
void nan_may_be_negative(void) { assert(!signbit((float)(zero + NAN))); }

// violated: result.bits
void payload_may_be_lost(void) {
  union {
    unsigned long bits;
    double real;
  } result = {0x7FF8000000000001};
  result.real += zero;
  assert(result.bits & 1);
}

// violated: signbit
void least_zero(void) { assert(signbit(__builtin_fmin(zero, minus_zero))); }
