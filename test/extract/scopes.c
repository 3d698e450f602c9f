// When it optimises, clang sends both ways out of the inner scope through one
// block. A fence there would serve both, but the source has no such place.

// RUN: %costs 10 %t %s

#include <assert.h>
#include <pthread.h>
#include <sisd.h>

int data, left, right;

static void *writer(void *unused) {
  data = 1;
  sisd_ssfence();
  left = right = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  {
    int first = sisd_choose(0, 1);
    if (first) {
      if (!left)
        return 0;
      goto other;
    }
    if (!right)
      return 0;
  }
  assert(data == 1);
  return 0;
other:
  assert(data != 0);
}
