// What is in libstdc++'s shared library.

#include "scenario.h"

#include <condition_variable>
#include <cxxabi.h>
#include <future>
#include <iomanip>
#include <iostream>
#include <list>
#include <memory>
#include <set>
#include <thread>
#include <unordered_set>

using namespace std::chrono_literals;

template <class Error, class Run> static void throws(Run run) {
  try {
    run();
    SEE(0);
  } catch (Error error) {
    SEE_TEXT(error.Error::what());
  }
}

#define THROWS(Error, ...) throws<std::Error>([&] { (void)(__VA_ARGS__); })
#define PLAIN(Error) THROWS(Error, std::__throw_##Error())
#define WITH_TEXT(Error)                                                       \
  THROWS(Error, std::__throw_##Error("thrown"));                               \
  SEE_TEXT(std::Error("").what());                                             \
  SEE_TEXT(std::Error(std::string("a\0b", 3)).what())

template <class Error> static void copies() {
  Error first("1"), second(first), third(std::move(first));
  first = Error("2");
  second = first;
  SEE(*first.what()), SEE(*second.what()), SEE(*third.what());
}

struct Category : std::error_category {
  const char *name() const noexcept override { return "own"; }
  std::string message(int) const override { return ""; }
};
struct Base {
  virtual ~Base() = default;
};
struct Other {
  virtual ~Other() = default;
};
struct Both : Base, Other {};
struct Witness {
  ~Witness() {
    SEE(std::uncaught_exceptions()), SEE(std::uncaught_exception());
  }
};
struct Fragile {
  explicit Fragile(bool breaks) {
    if (breaks)
      throw 3;
  }
};

SCENARIO(errors) {
  PLAIN(bad_alloc), PLAIN(bad_array_new_length), PLAIN(bad_cast);
  PLAIN(bad_exception), PLAIN(bad_function_call), PLAIN(bad_typeid);
  WITH_TEXT(logic_error);
  WITH_TEXT(domain_error);
  WITH_TEXT(invalid_argument);
  WITH_TEXT(length_error);
  WITH_TEXT(out_of_range);
  WITH_TEXT(runtime_error);
  WITH_TEXT(overflow_error);
  WITH_TEXT(range_error);
  WITH_TEXT(underflow_error);
  copies<std::logic_error>(), copies<std::runtime_error>();
  THROWS(exception, throw std::exception());
  THROWS(bad_weak_ptr, throw std::bad_weak_ptr());
  THROWS(out_of_range, std::__throw_out_of_range_fmt("%s %zu", "at", 7UL));
  for (int error : {0, EAGAIN, EBUSY, EDEADLK, EINVAL, EPERM}) {
    THROWS(system_error, std::__throw_system_error(error));
    std::error_code code(error, std::system_category());
    const std::error_category &generic = std::generic_category();
    SEE(code.default_error_condition().category() == generic);
    SEE(generic.error_category::default_error_condition(error).value());
    SEE(generic.error_category::equivalent(error, std::errc::invalid_argument));
    SEE(generic.error_category::equivalent(code, error));
  }
  for (int error = 0; error < 6; ++error)
    THROWS(future_error, std::__throw_future_error(error));
  SEE_TEXT(std::future_category().name());
  SEE_TEXT(std::system_category().name());
  SEE_TEXT(Category().name());
  THROWS(bad_array_new_length, abi::__cxa_throw_bad_array_new_length());
}

SCENARIO(unwinding) {
  Base plain, *none = nullptr;
  Both both;
  SEE(dynamic_cast<Other *>(static_cast<Base *>(&both)) == &both);
  THROWS(bad_cast, dynamic_cast<Both &>(plain));
  THROWS(bad_typeid, typeid(*none));
  std::exception_ptr kept = std::make_exception_ptr(1);
  for (bool breaks : {true, false})
    try {
      Witness witness;
      static Fragile once(breaks);
      throw Fragile(true);
    } catch (...) {
      kept = std::current_exception();
      SEE(bool(std::nested_exception().nested_ptr()));
    }
  try {
    try {
      std::rethrow_exception(kept);
    } catch (int &number) {
      ++number;
      throw;
    }
  } catch (int number) {
    SEE(number), SEE(kept == std::current_exception());
  }
}

template <class... Extra> static void allocates(Extra... extra) {
  void *object = operator new(0, extra...);
  SEE(reinterpret_cast<uintptr_t>(object) % 16);
  operator delete(object, extra...);
  operator delete[](operator new[](8, extra...), extra...);
}

SCENARIO(allocation) {
  std::align_val_t wide{64};
  allocates(), allocates(wide);
  allocates(std::nothrow), allocates(wide, std::nothrow);
  operator delete(operator new(8), 8);
  operator delete[](operator new[](8), 8);
  operator delete(operator new(8, wide), 8, wide);
  operator delete[](operator new[](8, wide), 8, wide);
}

static void see_shape(const std::_Rb_tree_node_base *node) {
  SEE(node ? node->_M_color : -1);
  if (node)
    see_shape(node->_M_left), see_shape(node->_M_right);
}

SCENARIO(containers) {
  std::list<int> a{3, 1, 2}, b{5, 4}, none;
  a.splice(++a.begin(), b), a.reverse(), a.pop_front();
  a.swap(b), a.swap(none), b.splice(b.end(), b, b.begin());
  for (int item : b)
    SEE(item);

  std::set<int> set;
  for (int step = 0; step < 40; ++step)
    if (int key = step * step % 23; !set.erase(key))
      set.insert(key);
  auto *header = const_cast<std::_Rb_tree_node_base *>(set.end()._M_node);
  see_shape(header->_M_parent);
  SEE(*++set.begin()), SEE(*--set.end());
  SEE(_Rb_tree_increment(_Rb_tree_decrement(header)) == header);

  for (size_t size : {0, 3, 8, 13})
    SEE(std::_Hash_bytes("thirteen bytes", size, 7));
  for (float load : {0.3F, 1.F, 2.5F}) {
    std::__detail::_Prime_rehash_policy policy(load);
    for (size_t count = 0, buckets = 1; count < 100; ++count)
      if (auto [grows, more] = policy._M_need_rehash(buckets, count, 1); grows)
        SEE(count), SEE(buckets = more);
  }
  for (size_t wanted = 0, got; wanted <= 1193; wanted = got + 1)
    SEE(got = std::__detail::_Prime_rehash_policy()._M_next_bkt(wanted));

  std::string text = "a text that is not short";
  SEE_TEXT(text.replace(2, 1, text.c_str() + 5, 9).append(text).c_str());
}

template <class... Types> static void prints(Types... values) {
  ((SEE((std::cout << std::setw(3) << values).width())), ...);
}

SCENARIO(streams) {
  using std::cout;
  prints(true, short{1}, (unsigned short)1, 1, 1U, 1L, 1UL, 1LL, 1ULL, 1.F, 1.,
         1.L, (const void *)&cout, nullptr, 'c', (signed char)1,
         (unsigned char)1, "", std::string("text"), std::string_view("view"));
  SEE((cout << std::setw(4) << std::endl << std::ends << std::flush).width());
  SEE(cout.put('c').write("ab", 2).flush().width());
  cout << std::hex << std::setprecision(2) << std::setfill('*');
  SEE(cout.fill('-')), SEE(cout.fill()), SEE(cout.precision());
  for (std::ostream *stream : {&cout, &std::cerr, &std::clog}) {
    SEE(stream->flags()), SEE(stream->good()), SEE(stream->bad());
    SEE(stream->fail()), SEE(bool(*stream)), SEE(!*stream);
  }
}

static int destroyed;
struct Local {
  ~Local() { ++destroyed; }
};

SCENARIO(threads) {
  std::thread thread([] { thread_local Local local; });
  std::thread::id id = thread.get_id(), none;
  SEE(none < id), SEE(id < id), SEE(id < std::this_thread::get_id());
  SEE(std::hash<std::thread::id>()(id) % 3);
  thread.join();
  SEE(destroyed);
  THROWS(system_error, thread.join());
  THROWS(system_error, thread.detach());

  std::once_flag once;
  std::call_once(once, [] { SEE(1); }), std::call_once(once, [] { SEE(2); });
  std::shared_ptr<int> shared, expected;
  SEE(std::atomic_compare_exchange_strong(&shared, &expected,
                                          std::make_shared<int>(4)));
  SEE(*std::atomic_load(&shared));
}

SCENARIO(waits) {
  std::mutex mutex;
  std::condition_variable changed;
  std::unique_lock lock(mutex);
  SEE(changed.wait_for(lock, 1us) == std::cv_status::timeout);
  SEE(changed.wait_until(lock, std::chrono::system_clock::time_point()));
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  SEE(future.wait_for(1us));
  SEE(future.wait_until(std::chrono::system_clock::time_point()));
  bool is_ready = false;
  std::thread thread([&] {
    promise.set_value(6);
    std::lock_guard guard(mutex);
    is_ready = true;
    changed.notify_one(), changed.notify_all();
  });
  changed.wait(lock, [&] { return is_ready; });
  SEE(future.get());
  thread.join();
}
