// Treiber's stack with relaxed atomics. Two threads each push a node and pop
// one. Nodes are freed only at the end, so there is no ABA problem.

#include <atomic>
#include <cassert>
#include <memory>
#include <thread>

constexpr auto relaxed = std::memory_order_relaxed;

template <class T> class Stack {
public:
  struct Node {
    T value;
    Node *next;
  };

  void push(T value) {
    Node *node = new Node;
    node->value = value;
    Node *old = top.load(relaxed);
    do
      node->next = old;
    while (!top.compare_exchange_weak(old, node, relaxed));
  }

  std::unique_ptr<Node> pop() {
    Node *old = top.load(relaxed);
    while (old && !top.compare_exchange_weak(old, old->next, relaxed)) {
    }
    return std::unique_ptr<Node>(old);
  }

private:
  std::atomic<Node *> top{nullptr};
};

int main() {
  Stack<int> stack;
  std::unique_ptr<Stack<int>::Node> popped[2];
  auto work = [&](int me) {
    stack.push(me + 1);
    auto node = stack.pop();
    assert(node && (node->value == 1 || node->value == 2));
    popped[me] = std::move(node);
  };
  std::thread first(work, 0), second(work, 1);
  first.join();
  second.join();
  assert(popped[0] != popped[1] && !stack.pop());
}
