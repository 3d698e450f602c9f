// Message passing, for data of any shape: `WRITE` must become a syncwr, and
// `HOLDS` says that it has stored the right bytes and no others.

#include <assert.h>
#include <pthread.h>
#include <sisd.h>
#include <stdbool.h>
#include <string.h>

bool truth;
short half;
double real;
long double extended;
unsigned __int128 wide;
int *pointer;
struct __attribute__((packed)) {
  char before;
  long value;
  char after;
} packed = {1, 0, 2};
struct triple {
  int a, b, c;
} record;
_Alignas(8) char text[] = "abcdefghijklmnop";
int early, flag;

bool text_is(const char *expected) {
  for (unsigned i = 0; i < sizeof text; i++)
    if (text[i] != expected[i])
      return false;
  return true;
}

void *producer(void *unused) {
  WRITE;
  flag = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, producer, 0);
  while (!flag) {
  }
  sisd_llfence();
  assert(HOLDS);
}
