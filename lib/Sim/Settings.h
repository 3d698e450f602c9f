//===- Settings.h - What SISD_SIM configures --------------------*- C++ -*-===//
//
//   SISD_SIM="seed=3 doi=0 l1-size=64K report='my runs/out.json'"
//
// One table gives each setting its name, range and help. A later setting
// replaces an earlier one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_SETTINGS_H
#define SISD_LIB_SIM_SETTINGS_H

#include <cstdint>
#include <span>
#include <string>

namespace sisd::sim {

struct Settings {
  uint64_t Seed = 1;
  uint64_t Seeds = 1;
  uint64_t Chaos = 0;
  uint64_t Spontaneous = 100;
  uint64_t Races = 0;
  uint64_t MaxCycles = 0;
  uint64_t Aslr = 0;

  uint64_t Doi = 1;
  uint64_t Cores = 64;
  uint64_t LineSize = 64;
  uint64_t L1Size = 32 << 10;
  uint64_t L1Ways = 4;
  uint64_t LlcBanks = 64;
  uint64_t LlcBankSize = 256 << 10;
  uint64_t LlcWays = 16;
  uint64_t MeshWidth = 8;
  uint64_t HopLatency = 6;
  uint64_t LlcLatency = 12;
  uint64_t MemoryLatency = 160;
  uint64_t FlitSize = 16;
  uint64_t HeaderSize = 8;

  /// Every write is a `syncwr`.
  bool Si = false;
  /// Whether the user has chosen the model.
  bool ModelIsGiven = false;
  /// A file or "-"; empty for no report.
  std::string Report;

  /// Ends the process with a message if \p Text is wrong, or asks for help.
  static Settings parse(std::string_view Text);

  uint64_t l1Sets() const { return L1Size / LineSize / L1Ways; }
  uint64_t llcSetsPerBank() const { return LlcBankSize / LineSize / LlcWays; }
};

struct NumberSetting {
  const char *Name;
  uint64_t Settings::*Field;
  uint64_t Least;
  uint64_t Most;
  const char *Help;
};

std::span<const NumberSetting> numberSettings();

} // namespace sisd::sim

#endif // SISD_LIB_SIM_SETTINGS_H
