// One thread runs `publish(i)`, for any i below CASES. Whoever then sees
// `flag[i]` must see `data[i]`. This file needs no fence.

#include <assert.h>
#include <pthread.h>
#include <sisd.h>

int data[CASES], flag[CASES];
void publish(int i);

static void *writer(void *i) {
  publish((long)i);
  return NULL;
}

int main(void) {
  long i = sisd_choose(0, CASES - 1);
  pthread_t thread;
  pthread_create(&thread, NULL, writer, (void *)i);
  if (__atomic_load_n(&flag[i], __ATOMIC_RELAXED)) {
    sisd_llfence();
    assert(data[i] == 1);
  }
  pthread_join(thread, NULL);
  assert(data[i] == 1 && flag[i] == 1);
  return 0;
}
