// What libstdc++ allocates comes from the program's own `operator new`.

// RUN: %cases %t %s -std=c++17 -fsized-deallocation

#include "cases.h"

#include <future>
#include <stdexcept>
#include <string>

size_t last, sized;

void *operator new(size_t size) { return malloc(last = size); }
void operator delete(void *object) noexcept { free(object); }
void operator delete(void *object, size_t) noexcept { ++sized, free(object); }

int main() {
  std::string text(20, 'a');
  assert(last == 21);
  text.append(20, 'b');
  assert(last == 41 && sized == 0);
  return 0;
}

extern "C" {
// unknown: the text of a standard exception may call
void exception_text() { std::runtime_error error("no"); }

// unknown: the text of an error code may call
void error_text() { std::generic_category().message(EINVAL); }

// unknown: the text of an error code may call
void future_text() { std::future_category().message(1); }
}
