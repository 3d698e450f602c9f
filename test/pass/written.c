// `sisd_syncwr` takes a value of any type.

// RUN: %costs 5 %t %s
// RUN: %fenced_cc -O2 %s -o %t && timeout 60 %t

#include <assert.h>
#include <pthread.h>
#include <sisd.h>

struct three {
  char bytes[3];
} odd;
long double extended;
_Bool truth;
signed char small;
int flag;

void *producer(void *unused) {
  sisd_syncwr(&odd, ((struct three){{1, 2, 3}}));
  sisd_syncwr(&extended, 2);
  sisd_syncwr(&truth, 1);
  sisd_syncwr(&small, -1);
  flag = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, producer, 0);
  while (!flag) {
  }
  assert(odd.bytes[2] == 3 && extended == 2 && truth && small == -1);
}
