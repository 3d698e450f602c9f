// Double-checked locking with relaxed atomics. Three threads ask for the one
// instance: it must be built once, and each must see it complete.

#include <atomic>
#include <cassert>
#include <mutex>
#include <thread>

constexpr auto relaxed = std::memory_order_relaxed;

class Settings {
  static inline std::atomic<Settings *> instance{nullptr};
  static inline std::mutex building;

  Settings() : width(80), height(24) { built++; }

public:
  static inline int built = 0;
  int width, height;

  static Settings &get() {
    if (Settings *found = instance.load(relaxed))
      return *found;
    std::lock_guard guard(building);
    Settings *found = instance.load(relaxed);
    if (!found) {
      found = new Settings;
      instance.store(found, relaxed);
    }
    return *found;
  }
};

int main() {
  std::thread threads[3];
  for (std::thread &thread : threads)
    thread = std::thread([] {
      Settings &mine = Settings::get();
      assert(mine.width == 80 && mine.height == 24);
    });
  for (std::thread &thread : threads)
    thread.join();
  assert(Settings::built == 1);
  delete &Settings::get();
}
