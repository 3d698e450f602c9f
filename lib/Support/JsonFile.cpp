//===- JsonFile.cpp - JSON that a user names ------------------------------===//

#include "sisd/Support/JsonFile.h"

#include "sisd/Support/InputError.h"
#include "sisd/Support/TextFile.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace sisd;

/// LLVM's JSON parser recurses.
static constexpr unsigned MaxJsonDepth = 256;

static bool nestsTooDeeply(StringRef Json) {
  unsigned Depth = 0;
  bool InString = false;
  for (size_t At = 0; At < Json.size() && Depth <= MaxJsonDepth; ++At) {
    char C = Json[At];
    if (InString)
      At += C == '\\';
    else if (C == '[' || C == '{')
      ++Depth;
    else if (C == ']' || C == '}')
      Depth -= Depth != 0;
    InString ^= C == '"';
  }
  return Depth > MaxJsonDepth;
}

Expected<std::string> sisd::readTextFile(StringRef Path) {
  Location Where{.File = Path.str()};
  if (sys::fs::exists(Path) && !sys::fs::is_regular_file(Path))
    return inputError(Where, "cannot read: it is not a regular file");
  ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
  if (!File)
    return inputError(Where, "cannot read: " + File.getError().message());
  return decodeText(**File);
}

Expected<json::Value> sisd::parseJson(StringRef Text, StringRef Path) {
  Location Where{.File = Path.str()};
  if (nestsTooDeeply(Text))
    return inputError(Where, "the JSON is nested too deeply");
  Expected<json::Value> Parsed = json::parse(Text);
  if (!Parsed)
    return inputError(Where, "invalid JSON: " + toString(Parsed.takeError()));
  return Parsed;
}
