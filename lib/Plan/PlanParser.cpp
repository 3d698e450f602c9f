//===- PlanParser.cpp - Reading a plan's text -----------------------------===//
//
// The version is judged first, and then whether the text is all there, so that
// neither shows up as some line that makes no sense.
//
//===----------------------------------------------------------------------===//

#include "sisd/Plan/Plan.h"

#include "Lines.h"

#include "sisd/Support/InputError.h"
#include "sisd/Support/TextFile.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace sisd;

static constexpr StringLiteral MakeItAgain = "; make it again with --plan-out";

static std::optional<FenceKind> kindNamed(StringRef Name) {
  for (unsigned Kind = 0; Kind != NumFenceKinds; ++Kind)
    if (nameOf(static_cast<FenceKind>(Kind)) == Name)
      return static_cast<FenceKind>(Kind);
  return std::nullopt;
}

static bool isPlanEnd(ArrayRef<StringRef> Words) {
  return Words.size() == 2 && Words[0] == "end" && Words[1].size() == 16;
}

namespace {

/// It keeps the first complaint about a line, and gives some value anyway.
class PlanParser {
public:
  explicit PlanParser(StringRef File) : Where{.File = File.str()} {}

  Expected<Plan> parse(StringRef Text);

private:
  Error checkVersion();
  bool readSetting(StringRef Keyword);
  bool readSymbol(StringRef Keyword);
  bool readRace(StringRef Keyword);
  bool readItem(StringRef Keyword, PlanFunction &F);
  PlanFence readFence(FenceKind Kind);

  void expected(const Twine &What, StringRef Found) {
    constexpr size_t MaxQuoted = 60;
    std::string Quoted;
    for (char C : Found.take_front(MaxQuoted))
      Quoted += isPrint(C) ? std::string(1, C) : escapeWord({&C, 1});
    if (Complaint.empty())
      Complaint = ("expected " + What).str() + (Found.empty()
                                                    ? " at the end of the line"
                                                    : ", not '" + Quoted + "'");
  }

  StringRef word() {
    StringRef First = Rest.empty() ? "" : Rest.front();
    Rest = Rest.drop_front(!Rest.empty());
    return First;
  }

  template <typename T = unsigned> T number(StringRef Word) {
    T Number = 0;
    if (Word.getAsInteger(10, Number))
      expected("a number", Word);
    return Number;
  }

  uint64_t digest() {
    StringRef Word = word();
    uint64_t Number = 0;
    if (Word.size() != 16 || Word.getAsInteger(16, Number))
      expected("16 hexadecimal digits", Word);
    return Number;
  }

  std::string name() {
    StringRef Word = word();
    std::optional<std::string> Name = unescapeWord(Word);
    if (Word.empty() || !Name)
      expected("a name", Word);
    return Name.value_or("");
  }

  Plan Result;
  PlanFunction *Current = nullptr;
  Location Where;
  /// The words of the line that have not been read.
  ArrayRef<StringRef> Rest;
  std::string Complaint;
};

} // namespace

Error PlanParser::checkVersion() {
  if (word() != PlanMagic)
    return inputError(Where, "this is not a fence plan, which starts with '" +
                                 PlanMagic + "'");
  StringRef Word = word();
  APInt Version;
  if (Word.getAsInteger(10, Version) || Version.isZero() || !Rest.empty())
    return inputError(Where, "expected one version number after '" + PlanMagic +
                                 "'" + MakeItAgain);
  if (Version.ugt(PlanVersion))
    return inputError(Where, "the plan has version " + Word +
                                 ", which is newer than this SisdFence's " +
                                 Twine(PlanVersion) +
                                 "; upgrade, or make it again with --plan-out");
  return Error::success();
}

bool PlanParser::readSetting(StringRef Keyword) {
  if (Keyword == "llvm") {
    Result.Llvm = number(word());
  } else if (Keyword == "model") {
    Result.Model = name();
  } else if (Keyword == "orderings") {
    Result.Orderings = name();
  } else if (Keyword == "property") {
    Result.Properties.push_back(name());
  } else if (Keyword == "only") {
    Result.Only.push_back(name());
  } else if (Keyword == "harness") {
    Result.Harnesses.push_back(name());
  } else if (Keyword == "cost") {
    Result.Cost = number<uint64_t>(word());
  } else if (Keyword == "price") {
    StringRef Name = word();
    if (std::optional<FenceKind> Kind = kindNamed(Name))
      Result.Prices[*Kind] = number(word());
    else
      expected("a kind of fence", Name);
  } else {
    return false;
  }
  return true;
}

bool PlanParser::readSymbol(StringRef Keyword) {
  if (Keyword != "function" && Keyword != "helper" && Keyword != "variable")
    return false;
  PlanSymbol Symbol{name(), digest()};
  if (Current && Keyword == "variable" && Symbol.Name == LayoutSuffix) {
    Current->Layouts.insert(Symbol.Fingerprint);
    name();
    return true;
  }
  Current = nullptr;
  if (Keyword == "variable") {
    Result.Variables[Symbol] = name();
    return true;
  }
  auto [Entry, IsNew] = Result.Functions.try_emplace(Symbol);
  if (!IsNew)
    expected("each function once", escapeWord(Symbol.Name) + " again");
  Current = &Entry->second;
  Current->IsHelper = Keyword == "helper";
  return true;
}

bool PlanParser::readRace(StringRef Keyword) {
  if (Keyword != "racy")
    return false;
  Current = nullptr;
  StringRef What = word();
  if (What == "variable")
    Result.Races.insert({name()});
  else if (What == "field")
    Result.Races.insert({name(), number(word())});
  else
    expected("'variable' or 'field'", What);
  return true;
}

PlanFence PlanParser::readFence(FenceKind Kind) {
  PlanFence F{Kind};
  StringRef Preposition = changesAccess(Kind) ? "at" : "after";
  if (StringRef Word = word(); Word != Preposition)
    expected("'" + Preposition + "'", Word);
  do {
    StringRef Word = word();
    if (changesAccess(Kind)) {
      PlanPath Path;
      for (StringRef Step : split(Word, '/'))
        Path.push_back(number(Step));
      if (Path.empty())
        expected("a number", Word);
      F.Accesses.insert(std::move(Path));
    } else {
      auto [From, Way] = Word.split(':');
      F.Edges.insert({number(From), From == Word ? 0 : number(Way)});
    }
  } while (!Rest.empty());
  return F;
}

bool PlanParser::readItem(StringRef Keyword, PlanFunction &F) {
  if (std::optional<FenceKind> Kind = kindNamed(Keyword)) {
    F.Fences.try_emplace(readFence(*Kind));
  } else if (Keyword == "source") {
    F.Sources.insert(name());
  } else if (Keyword == "header") {
    F.Headers.insert(name());
  } else if (Keyword == "pin") {
    F.Pins.try_emplace(number(word()));
  } else if (Keyword == "unreached") {
    F.Unreached.try_emplace(number(word()));
  } else if (Keyword == "uncalled") {
    F.IsUnreached = true;
  } else if (Keyword == "asserts") {
    F.HasAssertions = true;
  } else if (Keyword == "literals") {
    unsigned Step = number(word());
    F.Literals[Step] = digest();
  } else if (Keyword == "overload") {
    F.Overloads.insert(name());
  } else if (Keyword == "constructor") {
    F.Constructors.insert(number(word()));
  } else if (Keyword == "throws") {
    while (!Rest.empty())
      F.Throws.insert(number(word()));
  } else {
    return false;
  }
  return true;
}

Expected<Plan> PlanParser::parse(StringRef Text) {
  bool HasEnd = any_of(split(Text, '\n'), [](StringRef Line) {
    return isPlanEnd(wordsOfLine(Line));
  });
  PlanChecksum Checksum;
  bool HasStarted = false;
  std::optional<uint64_t> Stated;
  for (StringRef Line : split(Text, '\n')) {
    ++Where.Line;
    SmallVector<StringRef> Words = wordsOfLine(Line);
    Rest = Words;
    if (Words.empty())
      continue;
    if (Stated) {
      expected("nothing after 'end'", word());
    } else if (!std::exchange(HasStarted, true)) {
      if (Error E = checkVersion())
        return E;
      if (!HasEnd)
        break;
    } else if (StringRef Keyword = word(); Keyword == "end") {
      Stated = digest();
    } else if (!readSymbol(Keyword) && !readRace(Keyword) &&
               !(Current ? readItem(Keyword, *Current)
                         : readSetting(Keyword))) {
      expected(Current ? "a line of a function" : "a setting or a function",
               Keyword);
    }
    if (!Rest.empty())
      expected("the end of the line", word());
    if (!Complaint.empty())
      return inputError(Where, "the plan is damaged: " + Complaint);
    if (!Stated)
      Checksum.add(Words);
  }

  Where.Line = 0;
  if (!Stated)
    return inputError(Where, (HasStarted ? "the plan is truncated: it has no "
                                           "complete 'end' line"
                                         : "the plan is empty") +
                                 MakeItAgain);
  if (Result.Model.empty() || Result.Orderings.empty())
    return inputError(Where, "the plan is damaged: it lacks its 'model' or its "
                             "'orderings'");
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  if (*Stated != Checksum.finish())
    return inputError(Where, "the plan was edited or damaged after its proof: "
                             "its checksum does not match" +
                                 MakeItAgain);
#endif
  return std::move(Result);
}

Expected<Plan> sisd::parsePlan(MemoryBufferRef File) {
  Expected<std::string> Text = decodeText(File);
  if (!Text)
    return Text.takeError();
  return PlanParser(File.getBufferIdentifier()).parse(*Text);
}

Expected<Plan> sisd::readPlan(StringRef Path) {
  auto Refuse = [&](const Twine &Cause) {
    return inputError({.File = Path.str()}, "cannot read the plan: " + Cause);
  };
  sys::fs::file_status Status;
  if (std::error_code EC = sys::fs::status(Path, Status))
    return Refuse(EC.message());
  if (!sys::fs::is_regular_file(Status))
    return Refuse("it is not a regular file");
  ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(
      Path, /*IsText=*/false, /*RequiresNullTerminator=*/false);
  if (!File)
    return Refuse(File.getError().message());
  return parsePlan(**File);
}
