//===- Machine.h - The model's rules, taken literally -----------*- C++ -*-===//
//
// One function for each row of the table in docs/model.md, and a search that
// tries every step in every configuration. It is slow, and meant to be plainly
// right.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_MACHINE_H
#define SISD_TEST_UNIT_ORACLE_MACHINE_H

#include "Toy.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <array>
#include <compare>

namespace oracle {

enum class Rules : uint8_t { SiSd, Si, Sd, Sc, Tso, Pso };
constexpr std::array CacheRules = {Rules::SiSd, Rules::Si, Rules::Sd,
                                   Rules::Sc};

/// The part of a thread that a `bad` line can see.
struct Control {
  uint8_t At = 0;
  std::array<uint8_t, NumRegisters> Registers{};

  auto operator<=>(const Control &) const = default;
};
using Observation = std::array<Control, MaxThreads>;

struct Entry {
  enum State : uint8_t { Invalid, Clean, Dirty };
  State Is = Invalid;
  uint8_t Value = 0;
};

/// A store buffer, oldest first. Under PSO it stands for one for each variable.
struct Queue {
  static constexpr unsigned Capacity = 4;
  struct Write {
    uint8_t Variable = 0;
    uint8_t Value = 0;
  };

  std::array<Write, Capacity> Writes{};
  uint8_t Size = 0;
};

struct Configuration {
  Observation Threads{};
  std::array<std::array<Entry, MaxVariables>, MaxThreads> L1{};
  std::array<uint8_t, MaxVariables> Llc{};
  std::array<Queue, MaxThreads> Buffers{};
};

/// The bits of a configuration, for a set of those that were seen.
using Packed = std::tuple<uint64_t, uint64_t, uint64_t>;
Packed pack(const Configuration &C);

bool holds(const Conjunction &Line, const Observation &Seen);
bool isBad(const Toy &P, const Observation &Seen);

/// Each step returns whether it was enabled, and changes nothing if not.
class Machine {
public:
  Machine(const Toy &P, Rules Under);

  /// With 0 in each variable that starts as `*`.
  Configuration start() const;

  /// The thread's next instruction. \p Choice is what a `*` yields.
  bool execute(Configuration &C, unsigned Thread, unsigned Choice = 0) const;
  bool fetch(Configuration &C, unsigned Thread, unsigned Variable) const;
  bool writeBack(Configuration &C, unsigned Thread, unsigned Variable) const;
  static bool evict(Configuration &C, unsigned Thread, unsigned Variable);
  /// A buffered write counts as dirty.
  static bool has(const Configuration &C, unsigned Thread, Entry::State State);
  /// The thread's latest write that has not reached the LLC.
  static std::optional<uint8_t> pending(const Configuration &C, unsigned Thread,
                                        unsigned Variable);

  /// The one liberty that searches take: no thread fetches a word that its code
  /// never names, or fetches after its end. Such a copy can only be evicted.
  bool mayUse(const Configuration &C, unsigned Thread,
              unsigned Variable) const {
    return Mentions[Thread][Variable] && C.Threads[Thread].At != End;
  }

  bool reachesBad() const;
  /// All that can be seen in any run, sorted; none if that takes more than
  /// \p MaxStates configurations, or longer buffers.
  std::optional<std::vector<Observation>> observations(size_t MaxStates) const;

  /// Visits configurations until \p Stop holds for one, and says if it did.
  bool search(llvm::function_ref<bool(const Configuration &)> Stop) const;
  /// One for each value of the variables that start as `*`.
  std::vector<Configuration> starts() const;

  /// Whether a write has had to wait for room in a buffer, so runs were missed.
  mutable bool HasOverflowed = false;

private:
  bool hasBuffers() const { return Under == Rules::Tso || Under == Rules::Pso; }
  bool accessBuffered(Configuration &C, unsigned Thread,
                      const Instruction &I) const;
  bool access(Configuration &C, unsigned Thread, const Instruction &I) const;
  unsigned valueOf(const Term &T, const Control &Of) const;

  const Toy &P;
  Rules Under;
  std::array<std::array<bool, MaxVariables>, MaxThreads> Mentions{};
};

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_MACHINE_H
