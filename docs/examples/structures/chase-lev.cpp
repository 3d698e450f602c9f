// Chase and Lev's work-stealing deque with relaxed atomics, at a fixed size.
// Its owner pushes two tasks and takes what is left, while two thieves each try
// to steal one. Every task must run exactly once.

#include <array>
#include <atomic>
#include <cassert>
#include <thread>

constexpr auto relaxed = std::memory_order_relaxed;

template <class T, long Size> class Deque {
  std::atomic<long> top{0}, bottom{0};
  std::array<std::atomic<T *>, Size> slots{};

  bool claim(long index) {
    return top.compare_exchange_strong(index, index + 1, relaxed);
  }

public:
  void push(T *item) {
    long b = bottom.load(relaxed);
    assert(b - top.load(relaxed) < Size);
    slots[b % Size].store(item, relaxed);
    bottom.store(b + 1, relaxed);
  }

  T *take() {
    long b = bottom.load(relaxed) - 1;
    bottom.store(b, relaxed);
    long t = top.load(relaxed);
    T *item = nullptr;
    if (t < b || (t == b && claim(t)))
      item = slots[b % Size].load(relaxed);
    if (t >= b)
      bottom.store(b + 1, relaxed);
    return item;
  }

  T *steal() {
    long t = top.load(relaxed);
    if (t >= bottom.load(relaxed))
      return nullptr;
    T *item = slots[t % Size].load(relaxed);
    return claim(t) ? item : nullptr;
  }
};

struct Task {
  int weight;
};

int run(Task *task) {
  int weight = task->weight;
  delete task;
  return weight;
}

int main() {
  Deque<Task, 4> deque;
  int stolen[2] = {};
  auto thief = [&](int me) {
    if (Task *task = deque.steal())
      stolen[me] = run(task);
  };
  std::thread first(thief, 0), second(thief, 1);

  for (int weight = 1; weight <= 2; weight++)
    deque.push(new Task{weight});
  int done = 0;
  while (Task *task = deque.take())
    done += run(task);

  first.join();
  second.join();
  assert(done + stolen[0] + stolen[1] == 3);
}
