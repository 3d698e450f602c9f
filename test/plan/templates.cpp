// The instances of a template are paid for once, and their plan holds at each
// -O level, in exception handlers and through accessors too.

// RUN: rm -rf %t && mkdir %t && cd %t
// DEFINE: %{flags} = -std=c++20 -I%S/Inputs
// RUN: sisd-fence synth %s --only=channel.h --plan-out=channel.plan \
// RUN:   -- %{flags} | FileCheck %s
// CHECK: 2 fences at cost 6, which is optimal

// RUN: export SISD_FENCE_OPTIONS="--plan=channel.plan --strategy=none"
// RUN: %fenced_cc %{flags} -O0 -S -emit-llvm %s -o plain.ll
// RUN: %fenced_cc %{flags} -O2 -g -fPIC -S -emit-llvm %s -o fast.ll
// RUN: unset SISD_FENCE_OPTIONS
// RUN: sisd-fence check plain.ll
// RUN: sisd-fence check fast.ll

// The linker cannot replace a fenced function with another module's copy.
// RUN: FileCheck %s --check-prefix=ODR < plain.ll
// ODR: define internal {{.*}} @_ZN7ChannelIiE4sendEi(

// The application's own use of an accessor is fenced, and the plan's is not.
// RUN: sisd-fence synth %s --plan=channel.plan -- %{flags} -DOWN \
// RUN:   | FileCheck %s --check-prefix=OWN --implicit-check-not=conservative
// OWN-COUNT-2: conservative llfence {{.*}} in peek
// OWN: conservative: {{.*}} from channel.plan
// OWN-SAME: 1 function got 2 conservative fences

#include "channel.h"

#include <cassert>
#include <pthread.h>

static Channel<int> there;
static Channel<long> back;

static void *echo(void *unused) {
  back.send(there.receive());
  return unused;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, echo, nullptr);
  there.send(3);
  assert(back.receive() == 3);
}

#ifdef OWN
int peek(std::atomic<int> &flag) {
  return flag.load(std::memory_order_relaxed);
}
#endif
