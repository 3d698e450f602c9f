// The containers, exceptions and streams of libstdc++. Before C++20 the members
// of std::string are in the shared library.

// RUN: %cases %t %s -std=gnu++17
// RUN: %cases %t %s -std=c++20 -O2

#include "cases.h"

#include <deque>
#include <functional>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#define THROWS(type, text, ...)                                                \
  try {                                                                        \
    (void)(__VA_ARGS__);                                                       \
    abort();                                                                   \
  } catch (const type &error) {                                                \
    assert(error.what() == std::string(text));                                 \
  }

static long digits(const std::list<int> &list) {
  long forwards = 0, backwards = 0, scale = 1;
  for (int digit : list)
    forwards = 10 * forwards + digit;
  for (auto digit = list.rbegin(); digit != list.rend(); ++digit, scale *= 10)
    backwards += scale * *digit;
  assert(forwards == backwards);
  return forwards;
}

// Asserts that the tree is red-black.
static int black_height(const std::_Rb_tree_node_base *node) {
  if (!node)
    return 0;
  assert(node->_M_color == std::_S_black ||
         node->_M_parent->_M_color == std::_S_black);
  int height = black_height(node->_M_left);
  assert(height == black_height(node->_M_right));
  return height + (node->_M_color == std::_S_black);
}

struct Shape {
  virtual ~Shape() = default;
};
struct Square : Shape {};
struct Failure : std::runtime_error {
  static inline int alive;
  Failure() : runtime_error(std::string("failed")) { ++alive; }
  Failure(const Failure &other) : runtime_error(other) { ++alive; }
  ~Failure() { --alive; }
};

const std::string greeting = "a global that is too long to be short";

extern "C" {
// passes
void strings() {
  std::string text = greeting.substr(2, 6);
  text += ' ' + std::to_string(-42) + std::string(12, '!');
  text.insert(0, "one ").replace(4, 1, "G").erase(16);
  assert(text == "one Global -42!!" && text.find("-") == 11 && text > greeting);
  assert(std::stoi(text.substr(11)) == -42);
}

// passes
void sequences() {
  std::vector<std::string> words{"b", "c"};
  words.insert(words.begin(), "a");
  std::deque<std::string> queue(words.begin(), words.end());
  queue.push_front("z");
  queue.pop_back();
  assert(queue.size() == 3 && queue[0] + queue[1] + queue[2] == "zab");

  std::list<int> a{3, 1, 2}, b{5, 4}, none;
  a.splice(++a.begin(), b);
  assert(digits(a) == 35412 && b.empty());
  a.reverse();
  a.remove(4);
  a.swap(b);
  a.swap(none);
  assert(digits(a) == 0 && digits(b) == 2153);
  b.sort();
  assert(digits(b) == 1235);
}

// passes
void trees() {
  std::set<int> set;
  unsigned members = 0, seed = 1;
  for (int step = 0; step < 150; ++step) {
    int key = (seed = seed * 1103515245 + 12345) >> 16 & 31;
    if (!set.erase(key))
      set.insert(key);
    members ^= 1u << key;
    assert(set.empty() || (*set.begin() == __builtin_ctz(members) &&
                           *set.rbegin() == 31 - __builtin_clz(members)));
    if (step % 10 == 0)
      black_height(set.end()._M_node->_M_parent);
  }
  for (int key : std::set(set.rbegin(), set.rend())) {
    assert(key == __builtin_ctz(members) && key == *set.begin());
    members &= members - 1;
    set.erase(set.begin());
  }
  assert(members == 0 && set.begin() == set.end());
  std::map<std::string, int> ages{{"b", 2}, {"a", 1}};
  assert(++ages["c"] == ages.begin()->second && ages.at("b") == 2);
}

// passes
void hash_tables() {
  assert(std::hash<std::string>()(greeting) == 0xee825ddf23a9b0ef);
  std::unordered_map<std::string, int> counts;
  for (const char *word : {"to", "be", "or", "not", "to", "be"})
    ++counts[word];
  assert(counts.size() == 4 && counts["be"] == 2 &&
         counts.bucket_count() == 13);
  std::unordered_set<int> set;
  for (int i = 0; i < 30; ++i)
    set.insert(i);
  assert(set.bucket_count() == 59);
  set.max_load_factor(0.5);
  set.reserve(50);
  assert(set.bucket_count() == 103 && set.count(29));
}

// passes
void exceptions() {
  std::vector<int> one(1);
  THROWS(std::out_of_range,
         "vector::_M_range_check: __n (which is 3) >= "
         "this->size() (which is 1)",
         one.at(3));
  THROWS(std::length_error, "vector::reserve", one.reserve(-1));
  THROWS(std::logic_error, "stoi", std::stoi("x"));
  THROWS(std::exception, "bad_function_call", std::function<void()>()());
  THROWS(std::bad_weak_ptr, "bad_weak_ptr",
         std::shared_ptr<int>(std::weak_ptr<int>()));
  Shape shape;
  THROWS(std::bad_cast, "std::bad_cast", dynamic_cast<Square &>(shape));
  THROWS(std::runtime_error, "far", throw std::range_error("far"));
}

// passes
void exception_pointers() {
  assert(!std::current_exception());
  std::exception_ptr kept;
  try {
    throw Failure();
  } catch (...) {
    kept = std::current_exception();
  }
  try {
    std::rethrow_exception(kept);
  } catch (Failure &) {
    assert(std::current_exception() == kept);
    THROWS(Failure, "failed", std::rethrow_exception(kept));
    kept = nullptr;
    assert(Failure::alive == 1);
  }
  THROWS(Failure, "failed",
         std::rethrow_exception(std::make_exception_ptr(Failure())));
  try {
    throw Failure();
  } catch (...) {
    try {
      std::throw_with_nested(std::logic_error("outer"));
    } catch (std::exception &outer) {
      THROWS(Failure, "failed", std::rethrow_if_nested(outer));
    }
  }
  assert(Failure::alive == 0 && std::uncaught_exceptions() == 0);
}

// passes
void streams() {
  std::cout << greeting << ' ' << 1 << 2u << 3L << 4ULL << short(5) << 0.5
            << 1.5f << true << nullptr << &greeting << std::string_view("view")
            << "text\n"
            << std::flush;
  std::cerr << std::hex << std::setfill('0') << std::setprecision(2)
            << std::setw(4);
  assert(std::cerr.width() == 4 && std::cerr.precision() == 2);
  std::cerr << 255 << std::endl;
  assert(std::cerr.width() == 0 && (std::cerr.flags() & std::ios::hex));
  assert(std::clog.put('x').write("y\n", 2) && std::cout.good() &&
         !std::cout.bad());
  assert(std::cerr.fill(' ') == '0' && std::cerr.fill() == ' ');
}

// violated: uninitialised
void prints_garbage() { std::cout << *new int; }

// violated: after its end
void stale_iterator() {
  std::vector<int> numbers{1};
  auto first = numbers.begin();
  numbers.push_back(2);
  assert(*first == 1);
}

// violated: uncaught exception
void out_of_range() { (void)greeting.at(99); }

// unknown: has no definition and no model
void string_stream() { std::ostringstream() << 1; }
}
