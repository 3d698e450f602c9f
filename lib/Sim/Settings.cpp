//===- Settings.cpp - What SISD_SIM configures ----------------------------===//

#include "Settings.h"

#include "Output.h"

#include <algorithm>
#include <bit>
#include <cctype>
#include <charconv>
#include <optional>
#include <unistd.h>
#include <vector>

using namespace sisd::sim;

static constexpr NumberSetting NumberTable[] = {
    {"seed", &Settings::Seed, 0, INT64_MAX, "Decides every random choice"},
    {"seeds", &Settings::Seeds, 1, INT32_MAX,
     "Run with so many seeds in turn, until one run fails"},
    {"chaos", &Settings::Chaos, 0, 2,
     "1: random delays and cache steps; 2: late writes may undo later ones"},
    {"spontaneous", &Settings::Spontaneous, 0, INT32_MAX,
     "Cycles until an awaited word is written back or evicted; 0: never"},
    {"races", &Settings::Races, 0, 1, "Find the accesses that race"},
    {"max-cycles", &Settings::MaxCycles, 0, INT64_MAX,
     "Stop the run after so many cycles; 0: never"},
    {"aslr", &Settings::Aslr, 0, 1,
     "1: keep random addresses, and do not restart the program"},
    {"doi", &Settings::Doi, 0, 1, "The L1 has the state dirty-or-invalid"},
    {"cores", &Settings::Cores, 1, 64, "Cores; further threads take turns"},
    {"line-size", &Settings::LineSize, 16, 64, "Bytes in a line"},
    {"l1-size", &Settings::L1Size, 16, 1 << 24, "Bytes in each L1"},
    {"l1-ways", &Settings::L1Ways, 1, 64, "Lines in a set of an L1"},
    {"llc-banks", &Settings::LlcBanks, 1, 256, "Banks of the LLC"},
    {"llc-bank-size", &Settings::LlcBankSize, 16, 1 << 24,
     "Bytes in each bank"},
    {"llc-ways", &Settings::LlcWays, 1, 64, "Lines in a set of the LLC"},
    {"mesh-width", &Settings::MeshWidth, 1, 256, "Tiles in a row of the mesh"},
    {"hop-latency", &Settings::HopLatency, 0, 1 << 20,
     "Cycles from one tile to the next"},
    {"llc-latency", &Settings::LlcLatency, 1, 1 << 20, "Cycles in a bank"},
    {"memory-latency", &Settings::MemoryLatency, 0, 1 << 20,
     "Further cycles when the LLC misses"},
    {"flit-size", &Settings::FlitSize, 1, 1024,
     "Bytes that a link moves in a cycle"},
    {"header-size", &Settings::HeaderSize, 1, 1024,
     "Bytes in a message, without its data"},
};

std::span<const NumberSetting> sisd::sim::numberSettings() {
  return NumberTable;
}

[[noreturn]] static void refuseSetting(const std::string &Message) {
  refuse("SISD_SIM: " + Message);
}

/// Splits at white space outside quotes.
static std::vector<std::string> splitSettings(std::string_view Text) {
  std::vector<std::string> Words(1);
  char Quote = 0;
  for (char C : Text) {
    if (Quote ? C == Quote : C == '"' || C == '\'')
      Quote = Quote ? '\0' : C;
    else if (!Quote && std::isspace(static_cast<unsigned char>(C)))
      Words.emplace_back();
    else
      Words.back() += C;
  }
  if (Quote)
    refuseSetting("a quote is not closed");
  std::erase(Words, "");
  return Words;
}

static std::optional<uint64_t> parseNumber(std::string_view Text, bool IsSize) {
  uint64_t Number = 0;
  auto [End, Problem] = std::from_chars(Text.begin(), Text.end(), Number);
  std::string_view Unit(End, Text.end());
  if (Problem != std::errc() || (!Unit.empty() && (!IsSize || Number >> 32)))
    return std::nullopt;
  if (Unit == "K" || Unit == "k" || Unit == "KB")
    return Number << 10;
  if (Unit == "M" || Unit == "MB")
    return Number << 20;
  return Unit.empty() ? std::optional(Number) : std::nullopt;
}

[[noreturn]] static void printSettingsHelp() {
  std::string Text =
      "SISD_SIM takes these settings, shown with their defaults:\n";
  auto Add = [&](std::string Setting, const char *Help) {
    Setting.resize(22, ' ');
    Text += "  " + Setting + Help + "\n";
  };
  Add("report=", "Where the JSON report goes: a file, or -");
  Add("model=sisd", "sisd, or si where every write goes to the LLC");
  for (const NumberSetting &S : NumberTable)
    Add(S.Name + ("=" + std::to_string(Settings().*S.Field)), S.Help);
  writeAll(STDOUT_FILENO, Text);
  _exit(0);
}

static void applySetting(Settings &Into, const std::string &Name,
                         const std::string &Value) {
  if (Name == "report") {
    if (Value.empty())
      refuseSetting("'report' needs a file, or -");
    Into.Report = Value;
    return;
  }
  if (Name == "model") {
    if (Value != "sisd" && Value != "si")
      refuseSetting("'model' must be sisd or si, not '" + Value + "'");
    Into.Si = Value == "si";
    Into.ModelIsGiven = true;
    return;
  }
  const NumberSetting *S =
      std::ranges::find_if(NumberTable, [&](const NumberSetting &Known) {
        return Name == Known.Name;
      });
  if (S == std::end(NumberTable))
    refuseSetting("unknown setting '" + Name + "'; SISD_SIM=help lists them");
  std::optional<uint64_t> Number = parseNumber(Value, Name.ends_with("size"));
  if (!Number || *Number < S->Least || *Number > S->Most)
    refuseSetting("'" + Name + "' must be a number from " +
                  std::to_string(S->Least) + " to " + std::to_string(S->Most) +
                  ", not '" + Value + "'");
  Into.*S->Field = *Number;
}

Settings Settings::parse(std::string_view Text) {
  Settings Result;
  for (const std::string &Word : splitSettings(Text)) {
    if (Word == "help")
      printSettingsHelp();
    size_t Equals = Word.find('=');
    if (Equals == std::string::npos)
      refuseSetting("'" + Word + "' is not of the form name=value");
    applySetting(Result, Word.substr(0, Equals), Word.substr(Equals + 1));
  }
  if (!std::has_single_bit(Result.LineSize))
    refuseSetting("'line-size' must be 16, 32 or 64");
  if (Result.L1Size % (Result.LineSize * Result.L1Ways) != 0)
    refuseSetting("'l1-size' must be a multiple of line-size times l1-ways");
  if (Result.LlcBankSize % (Result.LineSize * Result.LlcWays) != 0)
    refuseSetting(
        "'llc-bank-size' must be a multiple of line-size times llc-ways");
  return Result;
}
