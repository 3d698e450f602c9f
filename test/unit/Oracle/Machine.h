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

enum class Rules : uint8_t { SiSd, Si, Sd, Sc };
constexpr std::array AllRules = {Rules::SiSd, Rules::Si, Rules::Sd, Rules::Sc};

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

struct Configuration {
  Observation Threads{};
  std::array<std::array<Entry, MaxVariables>, MaxThreads> L1{};
  std::array<uint8_t, MaxVariables> Llc{};
};

bool holds(const Conjunction &Line, const Observation &Seen);
bool isBad(const Toy &P, const Observation &Seen);

/// Each step returns whether it was enabled, and changes nothing if not.
class Machine {
public:
  Machine(const Toy &P, Rules Under) : P(P), Under(Under) {}

  /// With 0 in each variable that starts as `*`.
  Configuration start() const;

  /// The thread's next instruction. \p Choice is what a `*` yields.
  bool execute(Configuration &C, unsigned Thread, unsigned Choice = 0) const;
  bool fetch(Configuration &C, unsigned Thread, unsigned Variable) const;
  static bool writeBack(Configuration &C, unsigned Thread, unsigned Variable);
  static bool evict(Configuration &C, unsigned Thread, unsigned Variable);
  static bool has(const Configuration &C, unsigned Thread, Entry::State State);

  bool reachesBad() const;
  /// All that can be seen in any run, sorted; none if that takes more than
  /// \p MaxStates configurations.
  std::optional<std::vector<Observation>> observations(size_t MaxStates) const;

private:
  bool access(Configuration &C, unsigned Thread, const Instruction &I) const;
  unsigned valueOf(const Term &T, const Control &Of) const;
  /// Visits configurations until \p Stop holds for one, and says if it did.
  bool search(llvm::function_ref<bool(const Configuration &)> Stop) const;

  const Toy &P;
  Rules Under;
};

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_MACHINE_H
