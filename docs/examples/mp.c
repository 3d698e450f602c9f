// Message passing: whoever sees the flag must also see the data.

#include <assert.h>
#include <pthread.h>

int data, flag;

void *producer(void *unused) {
  data = 42;
  flag = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, producer, NULL);
  while (!flag) {
  }
  assert(data == 42);
  pthread_join(thread, NULL);
  return 0;
}
