//===- Hooks.h - What instrumented code calls -------------------*- C++ -*-===//
//
// The contract between `lower=sim` and the simulator's runtime. An access stays
// in the program, and a hook before it prepares the memory that it will touch:
//
//                            %p = call ptr @__sisd_sim_read4(ptr @x, @site)
//   %v = load i32, ptr @x    %v = load i32, ptr %p
//                            call void @__sisd_sim_write4(ptr @y, @site.1)
//   store i32 1, ptr @y      store i32 1, ptr @y
//
// No other hook may come between the two. Users do not include this file.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SIM_HOOKS_H
#define SISD_SIM_HOOKS_H

#include <cstddef>
#include <cstdint>

namespace sisd::sim {

/// Changes with anything in this file.
constexpr uint32_t HooksVersion = 4;

/// The first five are in the order of `FenceKind`.
enum class Action : uint8_t {
  SyncWr,
  Fence,
  SsFence,
  LlFence,
  SyncRd,
  Read,
  Write,
  Modify, ///< One instruction that reads and writes in the L1.
  Update, ///< A read-modify-write in the LLC.
};

/// How the source has marked an access as one that synchronises.
enum class Marking : uint8_t { Plain, Volatile, Atomic };

/// An access, a fence or a loop. What is not known is empty or 0.
struct Site {
  const char *File = "";
  const char *Function = "";
  /// The global variable that is accessed.
  const char *Object = "";
  uint32_t Line = 0;
  uint32_t Column = 0;
  Action Does = Action::Read;
  Marking Mark = Marking::Plain;
};

/// A place where synthesis may put a fence, and how often it was passed.
struct Position {
  const Site *Where;
  /// As in the tool's report: "after", "write" and so on.
  const char *Placement;
  const uint64_t *Count;
};

/// The functions of the C library that have a twin `__sisd_sim_NAME`, which
/// goes through the caches. A call of `__sisd_sim_at` precedes it.
constexpr const char *CachedFunctions[] = {
    // clang-format off
    "atoi", "atol", "atoll", "bcmp", "bzero", "memchr", "memcmp", "memcpy",
    "memmove", "mempcpy", "memset", "snprintf", "sprintf", "stpcpy",
    "strcasecmp", "strcat", "strchr", "strcmp", "strcpy", "strcspn", "strdup",
    "strlen", "strncat", "strncmp", "strncasecmp", "strncpy", "strndup",
    "strnlen", "strpbrk", "strrchr", "strspn", "strstr", "vsnprintf",
    "vsprintf", "puts", "fputs", "fwrite", "__atomic_load", "__atomic_store",
    "__atomic_exchange", "__atomic_compare_exchange", "explicit_bzero",
    "strtok", "strtok_r", "qsort", "qsort_r", "posix_memalign",
    "pthread_key_create", "tss_create", "sem_getvalue", "strtol", "strtoll",
    "strtoul", "strtoull", "__isoc23_strtol", "__isoc23_strtoll",
    "__isoc23_strtoul", "__isoc23_strtoull", "pthread_attr_getdetachstate",
    "pthread_barrierattr_getpshared", "pthread_condattr_getpshared",
    "pthread_condattr_getclock", "pthread_mutexattr_getpshared",
    "pthread_mutexattr_gettype", "pthread_rwlockattr_getpshared",
    "pthread_rwlockattr_getkind_np", "__memcpy_chk", "__memmove_chk",
    "__mempcpy_chk", "__memset_chk", "__explicit_bzero_chk", "__stpcpy_chk",
    "__strcpy_chk", "__strncpy_chk", "__strcat_chk", "__strncat_chk",
    "__sprintf_chk", "__snprintf_chk", "__vsprintf_chk", "__vsnprintf_chk"
    // clang-format on
};

// NOLINTBEGIN(readability-identifier-naming)
#pragma GCC visibility push(default)
extern "C" {

/// Each block takes its number of instructions off this. A loop that finds it
/// negative calls `__sisd_sim_tick`.
extern int64_t __sisd_sim_budget;
/// Is set before a call that may change what the simulator does not see.
extern uint8_t __sisd_sim_unseen;

/// Each module's constructor calls this.
void __sisd_sim_register(uint32_t Version, uint32_t AssumesSi,
                         const Position *Positions, size_t Count);

/// These two are for plain accesses. A read is told where to find its value.
void *__sisd_sim_read(void *Address, size_t Size, const Site *At);
void __sisd_sim_write(void *Address, size_t Size, const Site *At);
/// Each power of two up to this has faster ones, which take no size:
/// `__sisd_sim_read4(Address, At)` and so on.
constexpr size_t WidestSizedHook = 16;
/// For any access. Returns the address to use.
void *__sisd_sim_access(void *Address, size_t Size, const Site *At);
void __sisd_sim_fence(const Site *At);

/// The last two again, but they may return with another thread's thread-locals.
/// So the caller uses none, and claims its own before it calls or returns.
void *__sisd_sim_light_access(void *Address, size_t Size, const Site *At);
void __sisd_sim_light_fence(const Site *At);
void __sisd_sim_claim(uint32_t IsNeedless);
/// Is set just before a call whose callee need not claim as it returns.
extern uint8_t __sisd_sim_caller_claims;

/// These two replace the access. The ranges of a copy may overlap.
void __sisd_sim_copy(void *To, const void *From, size_t Size, const Site *At);
void __sisd_sim_fill(void *To, int Byte, size_t Size, const Site *At);

void __sisd_sim_at(const Site *Call);
/// The next call may write this memory behind the caches' back. \p Earlier is
/// how many ranges have been named for that call already.
void __sisd_sim_lend(void *Address, size_t Size, uint32_t Earlier);
/// The end of a local whose address another thread may have had.
void __sisd_sim_release(void *Local, size_t Size);
/// Replaces `sisd_choose`.
int64_t __sisd_sim_choose(int64_t Low, int64_t High);
void __sisd_sim_tick(const Site *Loop);
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming)

} // namespace sisd::sim

#endif // SISD_SIM_HOOKS_H
