// The threads, locks and waits of libstdc++.

// RUN: %cases %t %s -std=c++20 -O2

#include "cases.h"

#include <atomic>
#include <barrier>
#include <condition_variable>
#include <future>
#include <latch>
#include <memory>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>
#include <vector>

using namespace std::chrono_literals;
constexpr auto relaxed = std::memory_order_relaxed;

static void twice(auto run) {
  std::jthread other(run);
  run();
}

template <class Mutex> static void excludes() {
  Mutex mutex;
  int count = 0;
  twice([&] {
    std::lock_guard guard(mutex);
    ++count;
  });
  assert(count == 2);
}

// The data is safe only if `post` and `wait` have their fences.
static void hands_over(auto post, auto wait) {
  int data = 0;
  std::jthread reader([&] {
    wait();
    assert(data == 1);
  });
  data = 1;
  post();
}

struct Counted {
  static inline std::atomic<int> alive;
  int value = 7;
  Counted() { ++alive; }
  ~Counted() {
    assert(value == 7);
    --alive;
  }
};

extern "C" {
// passes
void threads() {
  int results[2] = {};
  std::thread::id ids[2];
  std::vector<std::thread> pool;
  for (int i = 0; i < 2; ++i)
    pool.emplace_back(
        [&](int me, std::unique_ptr<int> gift) {
          std::this_thread::yield();
          std::this_thread::sleep_for(1us);
          results[me] = *gift;
          ids[me] = std::this_thread::get_id();
        },
        i, std::make_unique<int>(i + 1));
  std::thread::id first = pool[0].get_id();
  for (std::thread &thread : pool)
    thread.join();
  assert(results[0] == 1 && results[1] == 2 && ids[0] == first);
  assert(!pool[0].joinable());
  try {
    pool[0].join();
    abort();
  } catch (const std::system_error &error) {
    assert(error.code() == std::errc::invalid_argument);
    assert(error.what() == std::string("Invalid argument"));
  }
  std::thread([] {}).detach();
}

// passes
void stop_tokens() {
  int data = 0, calls = 0;
  std::jthread worker([&](std::stop_token token) {
    while (!token.stop_requested()) {
    }
    assert(data == 1);
  });
  std::stop_callback note(worker.get_stop_token(), [&] { ++calls; });
  data = 1;
  assert(worker.request_stop() && calls == 1);
}

// passes
void mutexes() {
  excludes<std::mutex>();
  excludes<std::recursive_mutex>();
  excludes<std::timed_mutex>();
  excludes<std::shared_mutex>();
  std::mutex a, b;
  std::shared_mutex shared;
  std::recursive_mutex again;
  std::scoped_lock outer(again), inner(again);
  twice([&] {
    std::scoped_lock both(a, b);
    std::shared_lock reading(shared);
  });
}

// passes
void conditions() {
  std::mutex mutex;
  std::condition_variable changed;
  bool ready = false;
  auto post = [&] {
    {
      std::lock_guard guard(mutex);
      ready = true;
    }
    changed.notify_all();
  };
  hands_over(post, [&] {
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return ready; });
  });
  ready = false;
  hands_over(post, [&] {
    std::unique_lock lock(mutex);
    while (!changed.wait_for(lock, 1ms, [&] { return ready; })) {
    }
  });
}

// passes
void any_condition() {
  std::shared_mutex mutex;
  std::condition_variable_any changed;
  bool ready = false;
  hands_over(
      [&] {
        std::lock_guard guard(mutex);
        ready = true;
        changed.notify_one();
      },
      [&] {
        std::shared_lock lock(mutex);
        changed.wait(lock, [&] { return ready; });
      });
}

// passes
void once() {
  std::once_flag flag;
  int calls = 0;
  twice([&] {
    std::call_once(flag, [&] { ++calls; });
    assert(calls == 1);
  });
  twice([] {
    static std::vector<int> local{3};
    assert(local[0] == 3);
  });
}

// passes
void atomic_waits() {
  std::atomic<int> word;
  hands_over(
      [&] {
        word = 1;
        word.notify_one();
      },
      [&] { word.wait(0); });
  std::atomic_flag flag;
  hands_over(
      [&] {
        flag.test_and_set();
        flag.notify_all();
      },
      [&] { flag.wait(false); });
  long plain = 0;
  twice([&] { std::atomic_ref(plain).fetch_add(1, relaxed); });
  assert(plain == 2);
}

// passes
void latches() {
  std::latch latch(1);
  hands_over([&] { latch.count_down(); }, [&] { latch.wait(); });
  std::binary_semaphore semaphore(0);
  hands_over([&] { semaphore.release(); }, [&] { semaphore.acquire(); });
}

// passes
void barriers() {
  int phases = 0;
  std::barrier barrier(2, [&]() noexcept { ++phases; });
  hands_over([&] { barrier.arrive_and_wait(); },
             [&] { barrier.arrive_and_wait(); });
  assert(phases == 1);
}

// passes
void shared_pointers() {
  {
    auto owner = std::make_shared<Counted>();
    std::weak_ptr<Counted> weak = owner;
    std::jthread copies(
        [owner] { assert(std::shared_ptr(owner)->value == 7); });
    std::jthread locks([weak] {
      if (auto got = weak.lock())
        assert(got->value == 7);
    });
    owner.reset();
  }
  assert(Counted::alive == 0);
  std::shared_ptr<int> slot;
  hands_over([&] { std::atomic_store(&slot, std::make_shared<int>()); },
             [&] {
               while (!std::atomic_load(&slot)) {
               }
             });
}

// passes
void futures() {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  hands_over([&] { promise.set_value(3); }, [&] { assert(future.get() == 3); });
  std::future<void> orphan = std::promise<void>().get_future();
  try {
    orphan.get();
    abort();
  } catch (const std::future_error &error) {
    assert(error.code() == std::future_errc::broken_promise);
  }
}

// passes
void asynchronous() {
  auto fails = std::async(std::launch::async, [] { throw 5; });
  try {
    fails.get();
    abort();
  } catch (int thrown) {
    assert(thrown == 5);
  }
}

// violated: std::terminate is called
void not_joined() {
  std::thread thread([] {});
}

// violated: uncaught exception
void escapes() {
  std::jthread thread([] { throw 1; });
}

// violated: data == 1
void relaxed_flag() {
  std::atomic<bool> flag;
  hands_over([&] { flag.store(true, relaxed); },
             [&] {
               while (!flag.load(relaxed)) {
               }
             });
}

// violated: timeout
void condition_times_out() {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  assert(std::condition_variable().wait_for(lock, 24h) !=
         std::cv_status::timeout);
}

// violated: try_lock_for
void lock_times_out() {
  std::timed_mutex mutex;
  twice([&] {
    assert(mutex.try_lock_for(1s));
    mutex.unlock();
  });
}

// violated: try_acquire_for
void semaphore_times_out() {
  assert(std::binary_semaphore(0).try_acquire_for(1s));
}

// violated: ready
void future_times_out() {
  std::promise<void> promise;
  assert(promise.get_future().wait_for(1s) == std::future_status::ready);
}

// unknown: steady_clock::now' has no definition and no model
void reads_the_clock() { std::chrono::steady_clock::now(); }
}
