// Michael and Scott's queue with relaxed atomics. Two threads each enqueue a
// value and dequeue one. Nodes are freed only at the end.

#include <atomic>
#include <cassert>
#include <optional>
#include <thread>

constexpr auto relaxed = std::memory_order_relaxed;

template <class T> class Queue {
  struct Node {
    explicit Node(T value) : value(value), next(nullptr) {}
    T value;
    std::atomic<Node *> next;
  };

  static bool swing(std::atomic<Node *> &place, Node *from, Node *to) {
    return place.compare_exchange_strong(from, to, relaxed);
  }

  Node *oldest = new Node(T());
  std::atomic<Node *> head{oldest}, tail{oldest};

public:
  ~Queue() {
    while (Node *node = oldest) {
      oldest = node->next.load(relaxed);
      delete node;
    }
  }

  void enqueue(T value) {
    Node *node = new Node(value);
    for (;;) {
      Node *last = tail.load(relaxed);
      if (Node *next = last->next.load(relaxed)) {
        swing(tail, last, next);
      } else if (swing(last->next, nullptr, node)) {
        swing(tail, last, node);
        return;
      }
    }
  }

  std::optional<T> dequeue() {
    for (;;) {
      Node *first = head.load(relaxed);
      Node *last = tail.load(relaxed);
      Node *next = first->next.load(relaxed);
      if (!next)
        return std::nullopt;
      if (first == last) {
        swing(tail, last, next);
        continue;
      }
      T value = next->value;
      if (swing(head, first, next))
        return value;
    }
  }
};

int main() {
  Queue<int> queue;
  int got[2];
  auto work = [&](int me) {
    queue.enqueue(me + 1);
    got[me] = queue.dequeue().value_or(0);
  };
  std::thread first(work, 0), second(work, 1);
  first.join();
  second.join();
  assert(got[0] * got[1] == 2 && !queue.dequeue());
}
