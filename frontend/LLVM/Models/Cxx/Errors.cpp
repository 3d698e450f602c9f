//===- Errors.cpp - The standard exceptions, and what throws them ---------===//

#include "../Runtime.h"

#include <bits/shared_ptr.h>
#include <bits/std_function.h>
#include <cstring>
#include <cxxabi.h>
#include <exception>
#include <stdexcept>
#include <system_error>
#include <typeinfo>

#define THROWER(Function, Class)                                               \
  void Function() { throw std::Class(); }

#define WITH_FIXED_TEXT(Class, Text)                                           \
  std::Class::~Class() noexcept = default;                                     \
  const char *std::Class::what() const noexcept { return Text; }

WITH_FIXED_TEXT(exception, "std::exception")
WITH_FIXED_TEXT(bad_alloc, "std::bad_alloc")
WITH_FIXED_TEXT(bad_array_new_length, "std::bad_array_new_length")
WITH_FIXED_TEXT(bad_cast, "std::bad_cast")
WITH_FIXED_TEXT(bad_exception, "std::bad_exception")
WITH_FIXED_TEXT(bad_function_call, "bad_function_call")
WITH_FIXED_TEXT(bad_typeid, "std::bad_typeid")
WITH_FIXED_TEXT(bad_weak_ptr, "bad_weak_ptr")

THROWER(std::__throw_bad_alloc, bad_alloc)
THROWER(std::__throw_bad_array_new_length, bad_array_new_length)
THROWER(std::__throw_bad_cast, bad_cast)
THROWER(std::__throw_bad_exception, bad_exception)
THROWER(std::__throw_bad_function_call, bad_function_call)
THROWER(std::__throw_bad_typeid, bad_typeid)
THROWER(abi::__cxa_bad_cast, bad_cast)
THROWER(abi::__cxa_bad_typeid, bad_typeid)
THROWER(abi::__cxa_throw_bad_array_new_length, bad_array_new_length)

std::nested_exception::~nested_exception() noexcept = default;

// The text of an exception. Each copy has its own, so there is no count of
// references for threads to share.

std::__cow_string::__cow_string(const char *Text, size_t Size) {
  SISD_CALLS_NEW("the text of a standard exception");
  char *Copy = static_cast<char *>(operator new(Size + 1));
  __builtin_memcpy(Copy, Text, Size);
  Copy[Size] = 0;
  _M_p = Copy;
}

std::__cow_string::__cow_string(const __cow_string &Other) noexcept
    : __cow_string(Other._M_p, strlen(Other._M_p)) {}

std::__cow_string &
std::__cow_string::operator=(const __cow_string &Other) noexcept {
  __cow_string Copy(Other);
  swap(_M_p, Copy._M_p);
  return *this;
}

std::__cow_string::~__cow_string() {
  operator delete(const_cast<char *>(_M_p));
}

#define WITH_TEXT(Class)                                                       \
  std::Class::~Class() noexcept = default;                                     \
  void std::__throw_##Class(const char *Text) { throw Class(Text); }

#define BASE(Class)                                                            \
  WITH_TEXT(Class)                                                             \
  std::Class::Class(const char *Text) : _M_msg(Text, strlen(Text)) {}          \
  std::Class::Class(const string &Text) : _M_msg(Text.data(), Text.size()) {}  \
  std::Class::Class(const Class &) noexcept = default;                         \
  std::Class::Class(Class &&Other) noexcept : Class(Other) {}                  \
  std::Class &std::Class::operator=(const Class &) noexcept = default;         \
  std::Class &std::Class::operator=(Class &&Other) noexcept {                  \
    return *this = Other;                                                      \
  }                                                                            \
  const char *std::Class::what() const noexcept { return _M_msg._M_p; }

#define DERIVED(Class, Base)                                                   \
  WITH_TEXT(Class)                                                             \
  std::Class::Class(const char *Text) : Base(Text) {}                          \
  std::Class::Class(const string &Text) : Base(Text) {}

BASE(logic_error)
DERIVED(domain_error, logic_error)
DERIVED(invalid_argument, logic_error)
DERIVED(length_error, logic_error)
DERIVED(out_of_range, logic_error)
BASE(runtime_error)
DERIVED(overflow_error, runtime_error)
DERIVED(range_error, runtime_error)
DERIVED(underflow_error, runtime_error)

/// The text is formatted only for a program that can ask for it.
void std::__throw_out_of_range_fmt(const char *Format, ...) {
  if (__sisd_uses("_ZTISt9exception") || __sisd_uses("_ZTISt11logic_error") ||
      __sisd_uses("_ZTISt12out_of_range")) {
    char Text[256];
    VaList List;
    __sisd_variadic(&List);
    __sisd_format(Text, sizeof Text, Format, &List);
    throw out_of_range(Text);
  }
  throw out_of_range("");
}

std::error_category::~error_category() = default;

std::error_condition
std::error_category::default_error_condition(int Error) const noexcept {
  return {Error, *this};
}

bool std::error_category::equivalent(
    int Error, const error_condition &Condition) const noexcept {
  return default_error_condition(Error) == Condition;
}

bool std::error_category::equivalent(const error_code &Code,
                                     int Error) const noexcept {
  return *this == Code.category() && Code.value() == Error;
}

std::error_condition std::error_code::default_error_condition() const noexcept {
  return category().default_error_condition(value());
}

/// The errors that the thread library reports.
static const char *textOf(int Error) {
  switch (Error) {
  case 0:
    return "Success";
  case EAGAIN:
    return "Resource temporarily unavailable";
  case EBUSY:
    return "Device or resource busy";
  case EDEADLK:
    return "Resource deadlock avoided";
  case EINVAL:
    return "Invalid argument";
  case EPERM:
    return "Operation not permitted";
  default:
    __sisd_unsupported("the meaning of this error number is not modelled");
  }
}

namespace {

struct GenericCategory : std::error_category {
  const char *name() const noexcept override { return "generic"; }
  std::string message(int Error) const override {
    SISD_CALLS_NEW("the text of an error code");
    return textOf(Error);
  }
};

struct SystemCategory final : GenericCategory {
  const char *name() const noexcept override { return "system"; }
  std::error_condition
  default_error_condition(int Error) const noexcept override {
    (void)textOf(Error);
    return {Error, std::generic_category()};
  }
};

} // namespace

const std::error_category &std::_V2::generic_category() noexcept {
  SISD_STATIC const GenericCategory Category;
  return Category;
}

const std::error_category &std::_V2::system_category() noexcept {
  SISD_STATIC const SystemCategory Category;
  return Category;
}

std::system_error::~system_error() noexcept = default;

void std::__throw_system_error(int Error) {
  throw system_error(Error, generic_category());
}

// Declared only under `_GLIBCXX_ASSERTIONS`.
namespace std {
void __glibcxx_assert_fail(const char *, int, const char *,
                           const char *) noexcept {
  __sisd_fail("a precondition of the standard library does not hold");
}
} // namespace std
