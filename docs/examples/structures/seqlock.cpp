// A sequence lock with relaxed atomics. Two writers each move a point along the
// diagonal, and a reader must never see it anywhere else.

#include <atomic>
#include <cassert>
#include <thread>
#include <utility>

constexpr auto relaxed = std::memory_order_relaxed;

class Point {
  std::atomic<unsigned> sequence{0}; // odd while a writer is at work
  std::atomic<int> x{0}, y{0};

public:
  void advance() {
    unsigned even;
    do
      even = sequence.load(relaxed) & ~1u;
    while (!sequence.compare_exchange_weak(even, even + 1, relaxed));
    x.store(x.load(relaxed) + 1, relaxed);
    y.store(y.load(relaxed) + 1, relaxed);
    sequence.store(even + 2, relaxed);
  }

  std::pair<int, int> look() const {
    for (;;) {
      unsigned before = sequence.load(relaxed);
      std::pair seen{x.load(relaxed), y.load(relaxed)};
      if (before % 2 == 0 && before == sequence.load(relaxed))
        return seen;
    }
  }
};

int main() {
  Point point;
  std::thread first(&Point::advance, &point), second(&Point::advance, &point);
  auto [x, y] = point.look();
  assert(x == y);
  first.join();
  second.join();
  assert(point.look() == std::pair(2, 2));
}
