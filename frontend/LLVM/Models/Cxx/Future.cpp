//===- Future.cpp - Futures and promises ----------------------------------===//

#include "../Runtime.h"

#include <climits>
#include <future>
#include <linux/futex.h>
#include <unistd.h>

std::__future_base::_Result_base::_Result_base() = default;
std::__future_base::_Result_base::~_Result_base() = default;

/// Returns false if the deadline has passed, which it may have at any time.
static bool waitFor(unsigned *Word, unsigned Expected, bool HasDeadline) {
  if (HasDeadline && __sisd_choose(0, 1))
    return false;
  static constexpr timespec Briefly{};
  syscall(__sisd_constant("SYS_futex"), Word, FUTEX_WAIT, Expected,
          HasDeadline ? &Briefly : nullptr);
  if (SISD_FOR_PROGRESS)
    return !__sisd_has_timed_out();
  return true;
}

bool std::__atomic_futex_unsigned_base::_M_futex_wait_until(
    unsigned *Word, unsigned Expected, bool HasDeadline, chrono::seconds,
    chrono::nanoseconds) {
  return waitFor(Word, Expected, HasDeadline);
}

bool std::__atomic_futex_unsigned_base::_M_futex_wait_until_steady(
    unsigned *Word, unsigned Expected, bool HasDeadline, chrono::seconds,
    chrono::nanoseconds) {
  return waitFor(Word, Expected, HasDeadline);
}

void std::__atomic_futex_unsigned_base::_M_futex_notify_all(unsigned *Word) {
  syscall(__sisd_constant("SYS_futex"), Word, FUTEX_WAKE, INT_MAX);
}

namespace {

struct FutureCategory final : std::error_category {
  const char *name() const noexcept override { return "future"; }

  std::string message(int Error) const override {
    SISD_CALLS_NEW("the text of an error code");
    switch (std::future_errc(Error)) {
    case std::future_errc::future_already_retrieved:
      return "Future already retrieved";
    case std::future_errc::promise_already_satisfied:
      return "Promise already satisfied";
    case std::future_errc::no_state:
      return "No associated state";
    case std::future_errc::broken_promise:
      return "Broken promise";
    }
    return "Unknown error";
  }
};

} // namespace

const std::error_category &std::future_category() noexcept {
  SISD_STATIC const FutureCategory Category;
  return Category;
}

std::future_error::~future_error() noexcept = default;

const char *std::future_error::what() const noexcept {
  return logic_error::what();
}

void std::__throw_future_error(int Error) {
  throw future_error(future_errc(Error));
}
