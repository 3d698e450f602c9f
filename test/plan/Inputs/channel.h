// As much as can be of what clang writes differently when it optimises.
#include <atomic>

struct Counted {
  explicit Counted(int &count) : count(count) { ++count; }
  ~Counted() { --count; }
  int &count;
};

struct Raiser {
  ~Raiser() { flag->store(1, std::memory_order_relaxed); }
  std::atomic<int> *flag;
};
// With optimisation, its destructor is its base's.
struct Signal : Raiser {};

struct Pair {
  Counted first, second;
};

struct Closed {};

template <typename T> class Channel {
public:
  void send(T value) {
    Signal done{{&ready}};
    data = value;
  }

  T receive() {
    int depth = 0;
    try {
      await(depth);
    } catch (const Closed &) {
      return data;
    }
    return T();
  }

private:
  static int weigh(const Counted &c) { return c.count; }

  int poll(int &depth) {
    for (;;) {
      int seen = ready.load(std::memory_order_relaxed);
      Counted busy(depth);
      switch (seen) {
      case 0:
        break;
      case 2:
        continue;
      default:
        return seen;
      }
    }
  }

  void await(int &depth) {
    Pair both{Counted(depth), Counted(depth)};
    int weight = depth > 1 ? weigh(Counted(depth)) : 0;
    if (__builtin_expect(poll(depth) == 1, 1) && weight != 0) [[likely]]
      throw Closed();
  }

  std::atomic<int> ready{0};
  T data{};
};
