//===- Twins.h - A library function's accesses ------------------*- C++ -*-===//
//
// What the twins of `CachedFunctions` read and write the program's memory with.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_ENTRY_TWINS_H
#define SISD_LIB_SIM_ENTRY_TWINS_H

#include "Entry.h"

#include <cstring>

#define SISD_TWIN(Result, Name) SISD_EXPORT Result __sisd_sim_##Name

namespace sisd::sim {

inline const Site *callSite() { return simulator().Threads.running().Call; }

inline char readChar(const char *At) {
  Scheduler::spend(1);
  return *static_cast<char *>(
      __sisd_sim_access(const_cast<char *>(At), 1, callSite()));
}

/// Without the final null.
inline std::string readString(const char *Start, size_t AtMost = SIZE_MAX) {
  std::string Text;
  for (char C; Text.size() < AtMost && (C = readChar(Start + Text.size()));)
    Text += C;
  return Text;
}

inline std::string_view readBytes(const void *Start, size_t Size) {
  Scheduler::spend(Size / 8);
  return {static_cast<char *>(
              __sisd_sim_access(const_cast<void *>(Start), Size, callSite())),
          Size};
}

/// \p From is the runtime's own memory, which is not simulated.
inline void writeBytes(char *To, const char *From, size_t Size) {
  while (Size != 0) {
    size_t Length = std::min(Size, 64 - reinterpret_cast<uintptr_t>(To) % 64);
    Scheduler::spend((Length + 7) / 8);
    simulator().Chip.write(To, Length, *callSite());
    std::memcpy(To, From, Length);
    To += Length;
    From += Length;
    Size -= Length;
  }
}

/// The length of the start of \p Text whose characters are in \p Set, or not.
inline size_t spanOf(const char *Text, const std::string &Set, bool Inside,
                     char *Next = nullptr) {
  for (size_t Length = 0;; ++Length)
    if (char C = readChar(Text + Length);
        !C || (Set.find(C) != std::string::npos) != Inside) {
      if (Next)
        *Next = C;
      return Length;
    }
}

} // namespace sisd::sim

#endif // SISD_LIB_SIM_ENTRY_TWINS_H
