// The same for the C++ library.
//
// RUN: %sim_cc --driver-mode=g++ -std=c++20 -O1 -gline-tables-only %s -o %t
// RUN: env SISD_SIM=races=1 %t 2>&1 | FileCheck %s
// RUN: env SISD_SIM='chaos=2 seeds=20' %t | FileCheck %s
// RUN: env SISD_SIM='spontaneous=0 cores=2' %t | FileCheck %s
//
// CHECK-NOT: sisd-sim
// CHECK: 3 entries, 3 caught, 3 destroyed

#include <atomic>
#include <barrier>
#include <cassert>
#include <condition_variable>
#include <cstdio>
#include <future>
#include <latch>
#include <map>
#include <mutex>
#include <thread>

using namespace std::chrono_literals;

static std::atomic<int> Caught, Destroyed;
static std::once_flag Once;
static int Attempts;

struct Local {
  ~Local() { ++Destroyed; }
};

static const std::string &greeting() {
  static const std::string Text(40, 'x');
  return Text;
}

/// Each backs off when it finds the other's lock taken.
static void lockBothWays() {
  std::mutex A, B;
  std::barrier Start(2);
  auto Count = std::make_shared<int>();
  auto Work = [&Start, Count](std::mutex *First, std::mutex *Second) {
    Start.arrive_and_wait();
    for (int I = 0; I != 10; ++I) {
      std::scoped_lock Both(*First, *Second);
      ++*Count;
    }
  };
  std::thread Other(Work, &A, &B);
  Work(&B, &A);
  Other.join();
  assert(*Count == 20);
}

int main() {
  lockBothWays();
  std::mutex Lock;
  std::condition_variable Changed;
  auto Table = std::make_shared<std::map<int, std::string>>();
  std::latch Ready(3);
  auto Work = [&, Table](int Me) {
    thread_local Local Own;
    Ready.arrive_and_wait();
    try {
      throw Me;
    } catch (int) {
      // Other threads throw and catch meanwhile.
      std::this_thread::sleep_for(1us);
      try {
        throw;
      } catch (int Thrown) {
        Caught += Thrown == Me;
      }
    }
    try {
      std::call_once(Once, [] {
        if (++Attempts == 1)
          throw 0;
      });
    } catch (int) {
    }
    std::lock_guard Guard(Lock);
    (*Table)[Me] = greeting() + "y";
    Changed.notify_one();
  };
  std::thread Workers[] = {std::thread(Work, 0), std::thread(Work, 1),
                           std::thread(Work, 2)};
  {
    std::unique_lock Guard(Lock);
    Changed.wait(Guard, [&] { return Table->size() == 3; });
    assert(!Changed.wait_for(Guard, 10min, [] { return false; }));
    for (const auto &[Key, Text] : *Table)
      assert(Text == greeting() + "y");
  }
  for (std::thread &Worker : Workers)
    Worker.join();
  assert(Attempts == 2);

  std::future<int> Slow = std::async(std::launch::async, [] {
    std::this_thread::sleep_for(1h);
    return 7;
  });
  assert(Slow.wait_for(1s) == std::future_status::timeout);
  assert(Slow.get() == 7);
  std::printf("%zu entries, %d caught, %d destroyed\n", Table->size(),
              Caught.load(), Destroyed.load());
}
