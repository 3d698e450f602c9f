//===- Thread.cpp - Threads, and what they wait with ----------------------===//
//
// Each function calls pthreads as the real one does, and so has its fences.
// Mutexes, latches, barriers, semaphores and atomic waits are all in headers.
//
//===----------------------------------------------------------------------===//

#include "../Runtime.h"

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

static void throwIf(int Error) {
  if (Error)
    std::__throw_system_error(Error);
}

static void destroy(std::thread::_State **State) { delete *State; }

/// `pthread_exit` destroys the state too.
static void *run(void *Argument) {
  [[gnu::cleanup(destroy)]] std::thread::_State *State =
      static_cast<std::thread::_State *>(Argument);
  State->_M_run();
  return nullptr;
}

std::thread::_State::~_State() = default;

void std::thread::_M_start_thread(_State_ptr State, void (*)()) {
  pthread_create(&_M_id._M_thread, nullptr, run, State.release());
}

void std::thread::join() {
  pthread_t Thread = _M_id._M_thread;
  throwIf(Thread ? pthread_join(Thread, nullptr) : EINVAL);
  _M_id._M_thread = 0;
}

void std::thread::detach() {
  pthread_t Thread = _M_id._M_thread;
  throwIf(Thread ? pthread_detach(Thread) : EINVAL);
  _M_id._M_thread = 0;
}

/// An object for each thread, so that the checker tries each order and each
/// remainder of their addresses.
template <int Thread> static uintptr_t anchorOf(uint64_t Wanted) {
  static char Anchor;
  if (Wanted == Thread)
    return reinterpret_cast<uintptr_t>(&Anchor);
  if constexpr (Thread > 0)
    return anchorOf<Thread - 1>(Wanted);
  __sisd_unsupported("the order and the hash of ids are modelled for the first "
                     "8 threads only");
}

uintptr_t __sisd_bits_of_id(uint64_t Id) { return anchorOf<7>(threadOf(Id)); }

bool isBefore(pthread_t A, pthread_t B) asm("_ZStltNSt6thread2idES0_");
bool isBefore(pthread_t A, pthread_t B) {
  if (A == B || A == 0 || B == 0)
    return A < B;
  return __sisd_bits_of_id(A) < __sisd_bits_of_id(B);
}

/// `operator<=>`, whose result is one byte.
int8_t orderOf(pthread_t A, pthread_t B) asm("_ZStssNSt6thread2idES0_");
int8_t orderOf(pthread_t A, pthread_t B) {
  return A == B ? 0 : isBefore(A, B) ? -1 : 1;
}

std::condition_variable::condition_variable() noexcept = default;
std::condition_variable::~condition_variable() noexcept = default;

void std::condition_variable::notify_one() noexcept {
  pthread_cond_signal(native_handle());
}

void std::condition_variable::notify_all() noexcept {
  pthread_cond_broadcast(native_handle());
}

void std::condition_variable::wait(unique_lock<mutex> &Lock) {
  pthread_cond_wait(native_handle(), Lock.mutex()->native_handle());
}

// `call_once` leaves its function here, and gives `pthread_once` the proxy.
__thread void *std::__once_callable;
__thread void (*std::__once_call)();
extern "C" void __once_proxy() { std::__once_call(); }

/// For `atomic_load` and its kin on a `shared_ptr`. One lock stands for the
/// real library's pool.
static pthread_mutex_t PointerLock = PTHREAD_MUTEX_INITIALIZER;

std::_Sp_locker::_Sp_locker(const void *) noexcept {
  pthread_mutex_lock(&PointerLock);
}

std::_Sp_locker::_Sp_locker(const void *, const void *) noexcept {
  pthread_mutex_lock(&PointerLock);
}

std::_Sp_locker::~_Sp_locker() { pthread_mutex_unlock(&PointerLock); }

using WaiterPool = std::__detail::__waiter_pool_base;

/// The waiters on an atomic. The real library hashes the address to one of 16
/// pools. To share one only adds wake-ups, so here that is rarer still.
static WaiterPool Waiters[61];

WaiterPool &poolFor(const void *Address) asm(
    "_ZNSt8__detail18__waiter_pool_base6_S_forEPKv");
WaiterPool &poolFor(const void *Address) {
  auto Bits = reinterpret_cast<uintptr_t>(Address);
  return Waiters[(halfOf(Bits, false) + halfOf(Bits, true)) %
                 std::size(Waiters)];
}

/// A timed wait reads the clock to make its deadline, and again to see whether
/// that has passed. Two instants give every outcome, but they are not times
/// that a program could be shown. Progress needs a third, by which a deadline
/// that was made from either has passed.
static std::chrono::nanoseconds someInstant() {
  int Latest = 1;
  if (SISD_FOR_PROGRESS)
    Latest += __sisd_has_timed_out();
  return std::chrono::nanoseconds(__sisd_choose(0, Latest) << 61);
}

SISD_INTERNAL auto std::chrono::steady_clock::now() noexcept -> time_point {
  return time_point(someInstant());
}

SISD_INTERNAL auto std::chrono::system_clock::now() noexcept -> time_point {
  return time_point(someInstant());
}
