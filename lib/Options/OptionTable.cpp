//===- OptionTable.cpp - The options, their values and their help ---------===//

#include "sisd/Options/Options.h"
#include "sisd/Support/InputError.h"
#include "sisd/Synthesis/Profile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/GlobPattern.h"
#include "llvm/Support/StringSaver.h"
#include "llvm/Support/Threading.h"

using namespace llvm;
using namespace sisd;

template <typename T> using Choice = std::pair<StringLiteral, T>;

static constexpr Choice<Model> Models[] = {
    {"sisd", Model::SiSd}, {"si", Model::Si},   {"sd", Model::Sd},
    {"sc", Model::Sc},     {"tso", Model::Tso}, {"pso", Model::Pso}};

static constexpr Choice<bool Properties::*> NamedProperties[] = {
    {"assertions", &Properties::Assertions},
    {"robust", &Properties::Robust},
    {"progress", &Properties::Progress},
    {"exit", &Properties::Exit}};

static constexpr Choice<bool Reductions::*> NamedReductions[] = {
    {"forget", &Reductions::Forget},
    {"private-memory", &Reductions::PrivateMemory},
    {"delay-write-backs", &Reductions::DelayWriteBacks},
    {"partial-order", &Reductions::PartialOrder},
    {"subsumption", &Reductions::Subsumption},
    {"symmetry", &Reductions::Symmetry}};

static Error expected(const Twine &What, StringRef Value) {
  return inputError({}, "expected " + What + ", not '" + Value + "'");
}

template <typename T>
static Error choose(T &Result, StringRef Value, ArrayRef<Choice<T>> Choices) {
  for (const auto &[Name, Meaning] : Choices)
    if (Name == Value) {
      Result = Meaning;
      return Error::success();
    }
  std::string Names = join(make_first_range(Choices), ", ");
  return expected("one of " + Names, Value);
}

static Error setFlag(bool &Flag, StringRef Value) {
  return choose<bool>(
      Flag, Value,
      {{"true", true}, {"false", false}, {"1", true}, {"0", false}});
}

static Error setCount(uint64_t &Count, StringRef Value, uint64_t Most,
                      StringRef Alternative = "") {
  uint64_t Parsed = 0;
  if (Value.getAsInteger(10, Parsed) || Parsed == 0 || Parsed > Most)
    return expected("an integer from 1 to " + Twine(Most) + Alternative, Value);
  Count = Parsed;
  return Error::success();
}

static Error setText(std::string &Text, StringRef Value) {
  if (Value.empty())
    return expected("a name", Value);
  Text = Value;
  return Error::success();
}

template <FenceKind Kind> static Error setCost(Options &Opts, StringRef Value) {
  std::optional<unsigned> &Cost = Opts.Goal.Costs[unsigned(Kind)];
  if (Value == "off") {
    Cost.reset();
    return Error::success();
  }
  uint64_t Parsed = 0;
  if (Error E = setCount(Parsed, Value, MaxFenceCost, " or 'off'"))
    return E;
  Cost = Parsed;
  return Error::success();
}

template <FenceKind Kind>
static Error setTemplate(Options &Opts, StringRef Value) {
  if (changesAccess(Kind) &&
      !(Value.contains("{address}") && Value.contains("{value}")))
    return expected("a template with {address} and {value}", Value);
  Opts.AsmTemplates[unsigned(Kind)] = Value;
  return Error::success();
}

static Error setProfile(Options &Opts, StringRef Value) {
  Opts.Profiles.emplace_back(Value);
  if (Value.empty())
    return expected("a file", Value);
  Expected<Profile> Read = Profile::read(Value);
  if (!Read)
    return Read.takeError();
  Opts.Goal.Measured = std::make_shared<Profile>(std::move(*Read));
  return Error::success();
}

static Error addGlob(Options &Opts, StringRef Value) {
  StringRef Glob = Value.drop_front(Value.starts_with("!"));
  if (errorToBool(GlobPattern::create(Glob).takeError()) || Glob.empty())
    return expected("a glob", Value);
  Opts.Only.emplace_back(Value);
  return Error::success();
}

static Error setArguments(Options &Opts, StringRef Value) {
  BumpPtrAllocator Memory;
  StringSaver Saver(Memory);
  SmallVector<const char *> Words;
  cl::TokenizeGNUCommandLine(Value, Saver, Words);
  if (Words.empty())
    return expected("the program's name and its arguments", Value);
  Opts.Arguments.emplace(Words.begin(), Words.end());
  return Error::success();
}

static Error setTimeLimit(Options &Opts, StringRef Value) {
  double Seconds = 0;
  if (!to_float(Value, Seconds) || !(Seconds > 0 && Seconds <= 1e9))
    return expected("a positive number of seconds", Value);
  Opts.Checker.Limits.Seconds = Seconds;
  return Error::success();
}

static Error disableReduction(Options &Opts, StringRef Value) {
  if (Value == "all") {
    for (bool Reductions::*Flag : make_second_range(NamedReductions))
      Opts.Checker.Reduce.*Flag = false;
    return Error::success();
  }
  bool Reductions::*Flag = nullptr;
  if (Error E = choose(Flag, Value, ArrayRef(NamedReductions)))
    return E;
  Opts.Checker.Reduce.*Flag = false;
  return Error::success();
}

static Error addProperty(Options &Opts, StringRef Value) {
  bool Properties::*Flag = nullptr;
  if (Error E = choose(Flag, Value, ArrayRef(NamedProperties)))
    return E;
  if (!std::exchange(Opts.NamesProperties, true))
    Opts.Checker.Wanted = {.Assertions = false};
  Opts.Checker.Wanted.*Flag = true;
  return Error::success();
}

static constexpr OptionSpec Specs[] = {
    {"model", "sisd|si|sd|sc|tso|pso", "The memory model (sisd)",
     [](Options &O, StringRef V) {
       return choose(O.Checker.Machine, V, ArrayRef(Models));
     }},
    {"orderings", "honor|ignore",
     "Whether atomics and thread fences keep their orderings (honor)",
     [](Options &O, StringRef V) {
       return choose<bool>(O.HonorOrderings, V,
                           {{"honor", true}, {"ignore", false}});
     }},
    {"entry", "FUNCTION", "Where the closed program starts (main)",
     [](Options &O, StringRef V) { return setText(O.Entry, V); }},
    {"argv", "WORDS",
     "The entry's argv, from the program's name on, split as by a shell (none)",
     setArguments},
    {"property", "assertions|robust|progress|exit",
     "What must hold; repeatable (assertions)", addProperty},

    {"fence-cost", "N|off", "The cost of a fence (10)",
     setCost<FenceKind::Full>},
    {"ssfence-cost", "N|off", "The cost of an ssfence (5)",
     setCost<FenceKind::Ss>},
    {"llfence-cost", "N|off", "The cost of an llfence (5)",
     setCost<FenceKind::Ll>},
    {"syncwr-cost", "N|off", "The cost of making a write a syncwr (1)",
     setCost<FenceKind::SyncWr>},
    {"syncrd-cost", "N|off", "The cost of making a read a syncrd (off)",
     setCost<FenceKind::SyncRd>},
    {"profile", "FILE",
     "Take costs, in cycles, from a report of the simulator (none)",
     setProfile},
    {"all", "", "List every optimal set, not one",
     [](Options &O, StringRef V) { return setFlag(O.Goal.All, V); }},
    {"minimal", "cost|subset",
     "List the cheapest sets, or all with no fence to spare (cost)",
     [](Options &O, StringRef V) {
       return choose<Minimality>(
           O.Goal.Minimal, V,
           {{"cost", Minimality::Cost}, {"subset", Minimality::Subset}});
     }},
    {"max-solutions", "N", "List sets as all does, but at most so many",
     [](Options &O, StringRef V) {
       O.Goal.All = true;
       return setCount(O.Goal.MaxSolutions, V, UINT32_MAX);
     }},
    {"only", "GLOB",
     "Put fences only in matching files or functions, or with !GLOB not there; "
     "repeatable",
     addGlob},
    {"strategy", "exact|static|auto|none",
     "Prove, fence without a proof, prove what can be and fence the rest, or "
     "only lower the written fences (exact; in the plugin auto)",
     [](Options &O, StringRef V) {
       return choose<Strategy>(O.Approach, V,
                               {{"exact", Strategy::Exact},
                                {"static", Strategy::Static},
                                {"auto", Strategy::Auto},
                                {"none", Strategy::None}});
     }},
    {"racy", "FILE",
     "More racy accesses for the static strategy, as a list or a JSON report; "
     "repeatable",
     [](Options &O, StringRef V) {
       return setText(O.RacyLists.emplace_back(), V);
     }},
    {"racy-all", "",
     "For the static strategy, every access that may be shared is racy",
     [](Options &O, StringRef V) { return setFlag(O.AllRacy, V); }},
    {"plan", "FILE", "Apply a fence plan, with no search; repeatable",
     [](Options &O, StringRef V) {
       return setText(O.Plans.emplace_back(), V);
     }},
    {"plan-out", "FILE",
     "Write the fences as a plan; each input with an entry is a harness",
     [](Options &O, StringRef V) { return setText(O.PlanOut, V); }},

    {"validate", "", "Check a proved module again after the optimiser",
     [](Options &O, StringRef V) { return setFlag(O.Validate, V); }},
    {"lower", "intrinsic|asm|call|sim", "What a fence becomes (intrinsic)",
     [](Options &O, StringRef V) {
       return choose<LoweringKind>(O.Lower, V,
                                   {{"intrinsic", LoweringKind::Intrinsic},
                                    {"asm", LoweringKind::Asm},
                                    {"call", LoweringKind::Call},
                                    {"sim", LoweringKind::Sim}});
     }},
    {"fence-asm", "TEMPLATE", "With lower=asm: the assembly for a fence",
     setTemplate<FenceKind::Full>},
    {"ssfence-asm", "TEMPLATE", "With lower=asm: the assembly for an ssfence",
     setTemplate<FenceKind::Ss>},
    {"llfence-asm", "TEMPLATE", "With lower=asm: the assembly for an llfence",
     setTemplate<FenceKind::Ll>},
    {"syncwr-asm", "TEMPLATE",
     "The same for a syncwr, using {address}, {value}, {bytes}, {suffix}",
     setTemplate<FenceKind::SyncWr>},
    {"syncrd-asm", "TEMPLATE", "The same for a syncrd, which sets {value}",
     setTemplate<FenceKind::SyncRd>},

    {"report", "FILE|FOLDER|-", "Where the JSON report goes (nowhere)",
     [](Options &O, StringRef V) { return setText(O.Report, V); }},
    {"sarif", "FILE|FOLDER|-", "Where the results go as SARIF (nowhere)",
     [](Options &O, StringRef V) { return setText(O.Sarif, V); }},
    {"html", "FILE|FOLDER|-",
     "Where a page goes that shows why each fence is needed (nowhere)",
     [](Options &O, StringRef V) { return setText(O.Html, V); }},
    {"cache-steps", "", "Show a witness's fetches, write-backs and evictions",
     [](Options &O, StringRef V) { return setFlag(O.CacheSteps, V); }},

    {"max-states", "N", "Give up after so many states in one check (10000000)",
     [](Options &O, StringRef V) {
       return setCount(O.Checker.Limits.MaxStates, V, INT64_MAX);
     }},
    {"memory-limit", "MIB", "Give up at so much memory (2048)",
     [](Options &O, StringRef V) {
       return setCount(O.Checker.Limits.MemoryMiB, V, UINT32_MAX);
     }},
    {"time-limit", "SECONDS", "Give up after so long (never)", setTimeLimit},
    {"buffer-bound", "N",
     "Under tso and pso, give up at so many buffered writes to a word (16)",
     [](Options &O, StringRef V) {
       return setCount(O.Checker.Limits.BufferedWrites, V, 4096);
     }},
    {"jobs", "N", "Threads for a large search; never changes a result (1)",
     [](Options &O, StringRef V) {
       uint64_t Jobs = 1;
       Error E = setCount(Jobs, V, 1024);
       // More threads than processors would only wait for each other.
       O.Checker.Jobs = std::min<uint64_t>(
           Jobs, hardware_concurrency().compute_thread_count());
       return E;
     }},
    {"disable-reduction", "NAME|all",
     "Search without forget, private-memory, delay-write-backs, "
     "partial-order, subsumption or symmetry; repeatable",
     disableReduction},
};

ArrayRef<OptionSpec> sisd::optionTable() { return Specs; }

StringRef sisd::nameOf(Model Machine) {
  return find_if(Models, [&](const auto &C) { return C.second == Machine; })
      ->first;
}

SmallVector<StringRef, 3> sisd::namesOf(Properties Wanted) {
  SmallVector<StringRef, 3> Names;
  for (const auto &[Name, Flag] : NamedProperties)
    if (Wanted.*Flag)
      Names.push_back(Name);
  return Names;
}
