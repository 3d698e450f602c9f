// Library calls see a thread's own dirty data, and are no fences. Strings and
// copies go stale like any other data.
//
// RUN: %cc %s -o %t.native -latomic -Wno-atomic-alignment && %t.native own
// RUN: %sim_cc -O2 -D_FORTIFY_SOURCE=2 -Wno-atomic-alignment %s -o %t
// RUN: %sim_cc -O0 -fno-builtin -Wno-atomic-alignment %s -o %t.calls
// RUN: for binary in %t %t.calls; do \
// RUN:   $binary own && env SISD_SIM='chaos=2 seeds=5 line-size=16' $binary own \
// RUN:   && env SISD_SIM=spontaneous=0 $binary stale \
// RUN:   && env SISD_SIM=spontaneous=0 $binary results || exit 1; done

#include <assert.h>
#include <pthread.h>
#include <sisd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct wide {
  long words[5];
};

static int ascending(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

__attribute__((noinline)) long first_word(struct wide w) { return w.words[0]; }

static void use_own_data(const char *own) {
  char *text = calloc(200, 1);
  for (int i = 0; i < 3; i++)
    text[i] = '1' + i;
  int numbers[4] = {4, 0, 2, 9};
  assert(sscanf(text, "%d", &numbers[1]) == 1 && atoi(text) == 123);
  qsort(numbers, 4, sizeof *numbers, ascending);
  assert(numbers[0] == 2 && numbers[3] == 123);

  assert(snprintf(text + 3, 5, "-%s-%d", own, 7) == 6);
  strncat(strcat(text, own), "!?", 1);
  assert(strcmp(text, "123-ownown!") == 0 && strncasecmp(own, "OWL", 2) == 0);
  assert(strstr(text, own) == text + 4 && !strstr(text, "now!"));
  assert(strchr(text, 'n') == text + 6 && strrchr(text, 'n') == text + 9);
  assert(strchr(text, 0) == text + 11 && !memchr(text, '!', 10));
  assert(strspn(text, "321") == 3 && strpbrk(text, own) == text + 4);
  char *copy = strdup(text);
  assert(memcmp(copy, text, 12) == 0 && memcmp(text, own, 3) < 0);

  for (int i = 0; i < 200; i++)
    text[i] = i;
  memmove(text + 5, text, 150);
  assert(text[5] == 0 && text[154] == (char)149 && text[155] == (char)155);
  memmove(text, text + 7, 140);
  assert(text[0] == 2 && text[125] == 127);
  text = realloc(text, 5000);
  assert(text[125] == 127);
  free(text);
  free(copy);

  static _Atomic struct wide atom;
  struct wide expected = {0}, next = {{1, 2, 3, 4, 5}};
  assert(__c11_atomic_compare_exchange_strong(&atom, &expected, next, 5, 5));
  expected = __c11_atomic_exchange(&atom, expected, 5);
  assert(expected.words[4] == 5);
}

_Alignas(64) char message[64];
_Alignas(64) struct wide shared;
_Alignas(64) int step, word;
_Alignas(64) char *block;

static void await(int wanted) {
  while (__atomic_fetch_or(&step, 0, __ATOMIC_RELAXED) != wanted) {
  }
}
static void advance(void) { __atomic_fetch_add(&step, 1, __ATOMIC_RELAXED); }

static int load_word(void) {
  int value;
  __asm__ volatile("movl %1, %0" : "=r"(value) : "m"(word));
  return value;
}

static void *write_message(void *text) {
  sprintf(message, "%s!", (char *)text);
  memset(&shared, 1, sizeof shared);
  __asm__ volatile("incl %0" : "+m"(word));
  // None of these may write the message back.
  printf("%s\n", message);
  memset(block, 'x', 64);
  free(block);
  advance();
  await(2);
  sisd_ssfence();
  advance();
  return NULL;
}

static void expect(size_t length, int written) {
  struct wide copy;
  memcpy(&copy, &shared, sizeof copy);
  assert(strlen(message) == length && load_word() == written);
  assert(!copy.words[4] == !written && !first_word(shared) == !written);
}

static void see_stale_data(char *text) {
  pthread_t thread;
  char *first = block = calloc(2000, 1);
  pthread_create(&thread, NULL, write_message, text);
  await(1);
  expect(0, 0);
  // Memory that is used again has nothing of its last life.
  char *second = calloc(2000, 1);
  assert(second[10] == 0);
  second[11] = 1;
  advance();
  await(3);
  printf("%p %p\n", first, second);
  expect(0, 0);
  sisd_llfence();
  expect(6, 1);
  assert(second[10] == 0 && second[11] == 1);
  pthread_join(thread, NULL);
}

struct {
  char *end, *rest, copied[8], wiped[8], words[8];
  int sorted[2], scanned;
} out = {.wiped = "secret", .words = "a b", .sorted = {2, 1}};

static void *overwrite(void *unused) {
  memset(&out, 0, sizeof out);
  strcpy(out.words, "a b");
  out.sorted[0] = 2;
  out.sorted[1] = 1;
  out.scanned = 0x101;
  advance();
  await(2);
  return NULL;
}

/// Another L1 has all of `out` dirty.
static void see_own_results(const char *text) {
  pthread_t thread;
  pthread_create(&thread, NULL, overwrite, NULL);
  await(1);
  const char *number = " -0x1fg";
  assert(strtol(number, &out.end, 0) == -31 && out.end == number + 6);
  memcpy(out.copied, text, strlen(text));
  assert(out.copied[0] == 'r');
  explicit_bzero(out.wiped, strlen(text));
  assert(out.wiped[0] == 0);
  assert(strtok_r(out.words, " ", &out.rest) == out.words && !out.words[1]);
  assert(strtok_r(NULL, " ", &out.rest) == out.words + 2);
  assert(!strtok_r(NULL, " ", &out.rest));
  qsort(out.sorted, 2, sizeof(int), ascending);
  assert(out.sorted[0] == 1 && out.sorted[1] == 2);
  assert(sscanf("258", "%d", &out.scanned) == 1 && out.scanned == 0x102);
  advance();
  pthread_join(thread, NULL);
}

int main(int argc, char **argv) {
  if (argv[1][0] == 'o')
    use_own_data(argv[1]);
  else if (argv[1][0] == 'r')
    see_own_results(argv[1]);
  else
    see_stale_data(argv[1]);
}
