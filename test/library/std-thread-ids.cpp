// Thread ids may have any order and any hash, and may be used again.

// RUN: %cases %t %s -std=c++20

#include "cases.h"

#include <set>
#include <thread>
#include <unordered_set>

static std::thread::id id_of_new_thread() {
  std::thread thread([] {});
  std::thread::id id = thread.get_id();
  thread.join();
  return id;
}

extern "C" {
// passes
void keys() {
  std::thread::id own = std::this_thread::get_id(), other = id_of_new_thread();
  assert((std::set{own, other, own, std::thread::id()}.size() == 3));
  assert((std::unordered_set{own, other, own}.size() == 2));
}

// violated: assertion failed
void order() { assert(std::this_thread::get_id() < id_of_new_thread()); }

// violated: assertion failed
void shards() {
  std::hash<std::thread::id> hash;
  assert(hash(std::this_thread::get_id()) % 4 != hash(id_of_new_thread()) % 4);
}

// unknown: leaves unspecified
void used_again() {
  assert((std::set{id_of_new_thread(), id_of_new_thread()}.size() == 2));
}
}
