//===- Readers.cpp - libFuzzer targets for the text readers ---------------===//
//
// Whatever the bytes, a reader must give an `InputError` or a result, and a
// result must print as text that reads back. SISD_FUZZ_READER picks the reader.
//
//===----------------------------------------------------------------------===//

#include "Rmm/Parser.h"
#include "Text/Parser.h"
#include "Text/Printer.h"
#include "sisd/Plan/Plan.h"
#include "sisd/Support/InputError.h"

#include "llvm/Support/raw_ostream.h"

using namespace llvm;
using namespace sisd;

static void require(bool Holds, const Twine &Otherwise, StringRef Text = "") {
  if (Holds)
    return;
  errs() << Text << Otherwise << '\n';
  std::abort();
}

template <typename ParserT, typename PrinterT>
static std::optional<std::string> reprint(MemoryBufferRef File, ParserT Parse,
                                          PrinterT Print,
                                          bool MustParse = false) {
  auto Parsed = Parse(File);
  if (!Parsed) {
    require(Parsed.template errorIsA<InputError>(), "not an input error");
    std::string Message = toString(Parsed.takeError());
    require(!MustParse, "this does not read back: " + Message,
            File.getBuffer());
    return std::nullopt;
  }
  std::string Text;
  raw_string_ostream OS(Text);
  Print(*Parsed, OS);
  return Text;
}

static void printProgram(const Program &P, raw_ostream &OS) {
  printSisd(P, OS);
}

template <auto Parse> static void readProgram(MemoryBufferRef File) {
  auto First = [](MemoryBufferRef Text) {
    return Parse(Text, /*ReadSites=*/Text.getBufferSize() % 2 != 0);
  };
  auto Again = [](MemoryBufferRef Text) { return parseSisd(Text); };
  if (std::optional<std::string> Text = reprint(File, First, printProgram))
    reprint({*Text, "printed"}, Again, printProgram, /*MustParse=*/true);
}

static void readPlanText(MemoryBufferRef File) {
  if (std::optional<std::string> Text = reprint(File, parsePlan, printPlan))
    require(reprint({*Text, "printed"}, parsePlan, printPlan,
                    /*MustParse=*/true) == Text,
            "this reads back as another plan", *Text);
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  MemoryBufferRef File({reinterpret_cast<const char *>(Data), Size}, "input");
  StringRef Reader = SISD_FUZZ_READER;
  if (Reader == "sisd")
    readProgram<parseSisd>(File);
  else if (Reader == "rmm")
    readProgram<parseRmm>(File);
  else
    readPlanText(File);
  return 0;
}
