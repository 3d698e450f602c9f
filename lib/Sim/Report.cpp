//===- Report.cpp - A run's figures, as JSON ------------------------------===//
//
// docs/simulator.md lists the fields. Everything is sorted by its place in the
// source, so that equal runs give equal files.
//
//===----------------------------------------------------------------------===//

#include "Output.h"
#include "Simulator.h"

#include <cerrno>
#include <climits>
#include <cmath>
#include <cstring>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace sisd::sim;

namespace {

/// An object or an array, built from the inside out.
class Json {
public:
  static Json object() { return Json('{', '}'); }
  static Json array() { return Json('[', ']'); }

  Json &add(const char *Key, uint64_t Number) {
    return addText(Key, std::to_string(Number));
  }
  Json &add(const char *Key, std::string_view Text) {
    return addText(Key, quoted(Text));
  }
  Json &add(const char *Key, const Json &Inner) {
    return addText(Key, Inner.onOneLine());
  }
  Json &add(const Json &Element) {
    return addText(nullptr, Element.onOneLine());
  }
  /// For a member of the outermost object.
  Json &addOnLines(const char *Key, const Json &Inner) {
    return addText(Key, Inner.onLines("  "));
  }
  /// With two decimals, whatever the program's locale.
  Json &addFraction(const char *Key, double Number) {
    uint64_t Hundredths = Number * 100 + 0.5; // NOLINT: it is not negative.
    return addText(Key, std::to_string(Hundredths / 100) + "." +
                            std::to_string(100 + Hundredths % 100).substr(1));
  }

  std::string onOneLine() const { return Open + joined(", ") + Close; }
  std::string onLines(const std::string &Indent) const {
    if (Members.empty())
      return onOneLine();
    return Open + ("\n  " + Indent) + joined(",\n  " + Indent) + "\n" + Indent +
           Close;
  }

private:
  Json(char Open, char Close) : Open(Open), Close(Close) {}

  static std::string quoted(std::string_view Text) {
    std::string Result = "\"";
    for (unsigned char C : Text) {
      if (C < ' ')
        Result +=
            {'\\', 'u', '0', '0', "01"[C / 16], "0123456789abcdef"[C % 16]};
      else if (C == '"' || C == '\\')
        Result += {'\\', static_cast<char>(C)};
      else
        Result += static_cast<char>(C);
    }
    return Result + '"';
  }
  Json &addText(const char *Key, const std::string &Value) {
    Members.push_back(Key ? quoted(Key) + ": " + Value : Value);
    return *this;
  }
  std::string joined(const std::string &Separator) const {
    std::string Text;
    for (const std::string &Member : Members)
      Text += (Text.empty() ? "" : Separator) + Member;
    return Text;
  }

  char Open;
  char Close;
  std::vector<std::string> Members;
};

/// A place in the source, and what is there. Inlining makes many sites of one.
struct Place {
  Place(const Site &At, std::string_view What)
      : File(At.File), Line(At.Line), Column(At.Column), Function(At.Function),
        What(What), Object(At.Object) {}

  auto operator<=>(const Place &) const = default;

  Json json(const char *Key) const {
    return Json::object()
        .add(Key, What)
        .add("file", File)
        .add("line", Line)
        .add("column", Column)
        .add("function", Function);
  }
  std::string text() const {
    return std::string(What) + (Object.empty() ? "" : " of ") +
           std::string(Object) + " at " +
           describe({std::string(File).c_str(), std::string(Function).c_str(),
                     "", Line, Column});
  }

  std::string_view File;
  uint32_t Line;
  uint32_t Column;
  std::string_view Function;
  std::string_view What;
  std::string_view Object;
};

} // namespace

/// These two are by `Action`.
using KindCosts = std::array<Cost, 5>;
static constexpr const char *KindNames[] = {"syncwr", "fence", "ssfence",
                                            "llfence", "syncrd"};

static void accumulate(Cost &Sum, const Cost &Part) {
  for (auto Field : {&Cost::Executions, &Cost::Latency, &Cost::Downgrades,
                     &Cost::DowngradeTraffic, &Cost::Misses, &Cost::MissLatency,
                     &Cost::MissTraffic})
    Sum.*Field += Part.*Field;
}

static double meanOf(uint64_t Sum, uint64_t Count) {
  return Count ? static_cast<double>(Sum) / Count : 0;
}

/// The paper's two equations, with each of their terms.
static Json withCost(Json Entry, const Cost &C) {
  return Entry.add("executions", C.Executions)
      .add("time", C.Latency + C.MissLatency)
      .add("traffic", C.DowngradeTraffic + C.MissTraffic)
      .add("latency", C.Latency)
      .add("self_downgrades", C.Downgrades)
      .add("self_invalidation_misses", C.Misses)
      .addFraction("miss_latency", meanOf(C.MissLatency, C.Misses))
      .addFraction("downgrade_traffic",
                   meanOf(C.DowngradeTraffic, C.Downgrades))
      .addFraction("miss_traffic", meanOf(C.MissTraffic, C.Misses));
}

/// The mean time of each kind in the program's own code. For a kind that has
/// not run there, a round trip to the LLC for each half of its work.
static Json pricesOf(const Simulator &Sim, const KindCosts &Own) {
  double Write = Sim.Chip.Mesh.meanLatency(8);
  double Read = Sim.Chip.Mesh.meanLatency(Sim.Config.LineSize);
  std::array<double, 5> Price = {Write, 0, Write, 1 + Read, Read};
  for (unsigned Kind : {0, 2, 3, 4, 1}) {
    const Cost &C = Own[Kind];
    if (C.Executions)
      Price[Kind] = meanOf(C.Latency + C.MissLatency, C.Executions);
    else if (static_cast<Action>(Kind) == Action::Fence)
      Price[Kind] = Price[static_cast<unsigned>(Action::SsFence)] +
                    Price[static_cast<unsigned>(Action::LlFence)];
  }
  Json Prices = Json::object();
  for (unsigned Kind = 0; Kind != Price.size(); ++Kind)
    Prices.addFraction(KindNames[Kind], Price[Kind]);
  return Prices;
}

static void addFences(Json &Report, const Simulator &Sim) {
  KindCosts All;
  KindCosts Own;
  std::map<Place, Cost> ByPlace;
  for (const Cost &C : Sim.Chip.Costs) {
    if (!C.Executions)
      continue;
    auto Kind = static_cast<unsigned>(C.Kind);
    accumulate(All[Kind], C);
    if (*C.At->File)
      accumulate(Own[Kind], C);
    accumulate(ByPlace[{*C.At, KindNames[Kind]}], C);
  }

  Json Kinds = Json::object();
  for (unsigned Kind = 0; Kind != All.size(); ++Kind)
    Kinds.add(KindNames[Kind], withCost(Json::object(), All[Kind]));
  Json Sites = Json::array();
  for (const auto &[Where, Paid] : ByPlace)
    Sites.add(withCost(Where.json("kind"), Paid));
  Report.addOnLines("fences", Kinds)
      .addOnLines("sites", Sites)
      .add("prices", pricesOf(Sim, Own));
}

static Json positionsOf(const Simulator &Sim) {
  // Positions that the source cannot tell apart get the greatest count.
  std::map<Place, uint64_t> Counts;
  for (const Position &P : Sim.Positions) {
    uint64_t &Count = Counts[{*P.Where, P.Placement}];
    Count = std::max(Count, *P.Count);
  }
  Json List = Json::array();
  for (const auto &[Where, Count] : Counts)
    List.add(Where.json("placement").add("executions", Count));
  return List;
}

/// Each racing access, with the first that it races with.
static std::map<Place, Place> racersOf(const Simulator &Sim) {
  auto PlaceOf = [](RaceDetector::Racer R) {
    return Place(*R.At, R.Writes ? "write" : "read");
  };
  std::map<Place, Place> Racers;
  for (const auto &[One, Other] : Sim.Races.pairs()) {
    Place &With =
        Racers.try_emplace(PlaceOf(One), PlaceOf(Other)).first->second;
    With = std::min(With, PlaceOf(Other));
  }
  return Racers;
}

static Json reportOf(const Simulator &Sim, const char *Status) {
  Json Config = Json::object().add("model", Sim.Config.Si ? "si" : "sisd");
  for (const NumberSetting &S : numberSettings())
    Config.add(S.Name, Sim.Config.*S.Field);
  const Counters &Misses = Sim.Chip.Counted;
  const Traffic &Sent = Sim.Chip.Mesh.traffic();

  Json Report = Json::object();
  Report.add("schema", 1)
      .add("tool", "sisd-sim")
      .add("status", Status)
      .add("settings", Config)
      .add("threads", Sim.Threads.threadsStarted())
      .add("cycles", Sim.Threads.elapsed())
      .add("reads", Hot.Accesses - Hot.Writes)
      .add("writes", Hot.Writes)
      .add("stale_reads", Sim.Stale.count())
      .add("write_backs", Misses.WriteBacks)
      .add("llc_misses", Sent.LlcMisses)
      .add("traffic", Json::object()
                          .add("bytes", Sent.bytes())
                          .add("network_bytes", Sent.NetworkBytes)
                          .add("memory_bytes", Sent.MemoryBytes)
                          .add("messages", Sent.Messages)
                          .add("flit_hops", Sent.FlitHops))
      .add("misses",
           Json::object()
               .add("cold_capacity_conflict", Misses.ColdCapacityConflict)
               .add("bypass", Misses.Bypass)
               .add("self_invalidation", Misses.SelfInvalidation)
               .add("spontaneous", Misses.Spontaneous));
  addFences(Report, Sim);
  Report.addOnLines("positions", positionsOf(Sim));
  if (!Sim.Config.Races)
    return Report;
  Json Races = Json::array();
  for (const auto &[One, Other] : racersOf(Sim))
    Races.add(One.json("access")
                  .add("variable", One.Object)
                  .add("with", Other.json("access")));
  return Report.addOnLines("races", Races);
}

static std::string reportProblem(const std::string &Path) {
  return "cannot write the report '" + Path + "': " + std::strerror(errno);
}

/// A regular file is replaced whole. Anything else, a link too, is written to.
static bool isReplaceable(const std::string &Path) {
  struct stat Info;
  return lstat(Path.c_str(), &Info) != 0 || S_ISREG(Info.st_mode);
}

void sisd::sim::prepareReport(Settings &Config) {
  std::string &Path = Config.Report;
  if (Path.empty() || Path == "-")
    return;
  if (char Folder[PATH_MAX]; Path[0] != '/' && getcwd(Folder, sizeof Folder))
    Path = Folder + ("/" + Path);
  struct stat Info;
  bool Exists = stat(Path.c_str(), &Info) == 0;
  std::string Folder = Path.substr(0, Path.rfind('/') + 1);
  if (Exists && S_ISDIR(Info.st_mode))
    errno = EISDIR;
  else if ((!Exists || access(Path.c_str(), W_OK) == 0) &&
           (!isReplaceable(Path) || access(Folder.c_str(), W_OK) == 0))
    return;
  refuse("SISD_SIM: " + reportProblem(Path));
}

bool sisd::sim::writeReport(Simulator &Sim, const char *Status) {
  Sim.Chip.settle();
  const std::string &Path = Sim.Config.Report;
  if (Path.empty()) {
    for (const auto &[One, Other] : racersOf(Sim))
      say("race: the " + One.text() + ", with the " + Other.text());
    return true;
  }
  std::string Text = reportOf(Sim, Status).onLines("") + "\n";
  if (Path == "-")
    return writeAll(STDOUT_FILENO, Text);

  std::string Draft =
      isReplaceable(Path) ? Path + ".tmp" + std::to_string(getpid()) : Path;
  int File =
      open(Draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  bool Written = File >= 0 && writeAll(File, Text);
  Written = File >= 0 && close(File) == 0 && Written;
  if (Written && (Draft == Path || rename(Draft.c_str(), Path.c_str()) == 0))
    return true;
  say("error: " + reportProblem(Path));
  if (Draft != Path)
    unlink(Draft.c_str());
  return false;
}
