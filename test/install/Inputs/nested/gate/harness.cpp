#include <assert.h>
#include <gate.h>
#include <pthread.h>

static constinit Gate gate;

int main() {
  pthread_t thread;
  auto open = [](void *unused) { return gate.open(), unused; };
  pthread_create(&thread, nullptr, open, nullptr);
  assert(gate.pass() == PAYLOAD);
}
