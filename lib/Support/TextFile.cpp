//===- TextFile.cpp - Text as people save it ------------------------------===//

#include "sisd/Support/TextFile.h"

#include "sisd/Support/InputError.h"

#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Endian.h"

using namespace llvm;
using namespace sisd;

namespace {

constexpr UTF32 ByteOrderMark = 0xFEFF;
/// What a broken sequence decodes to. No character has this number.
constexpr UTF32 Malformed = UINT32_MAX;

struct Encoding {
  unsigned UnitBytes = 1;
  endianness Order = endianness::little;

  /// Removes the first unit from \p Bytes.
  UTF32 takeUnit(StringRef &Bytes) const {
    if (Bytes.size() < UnitBytes)
      return Malformed;
    UTF32 Unit = UnitBytes == 2 ? support::endian::read16(Bytes.data(), Order)
                                : support::endian::read32(Bytes.data(), Order);
    Bytes = Bytes.drop_front(UnitBytes);
    return Unit;
  }

  /// Removes the first character from \p Bytes.
  UTF32 takeCharacter(StringRef &Bytes) const;
};

} // namespace

UTF32 Encoding::takeCharacter(StringRef &Bytes) const {
  if (UnitBytes == 1) {
    const UTF8 *Next = Bytes.bytes_begin();
    UTF32 Character = 0;
    if (*Next < 0x80 ||
        convertUTF8Sequence(&Next, Bytes.bytes_end(), &Character,
                            strictConversion) != conversionOK) {
      Character = *Bytes.bytes_begin();
      Next = Bytes.bytes_begin() + 1;
    }
    Bytes = Bytes.drop_front(Next - Bytes.bytes_begin());
    return Character;
  }

  UTF32 High = takeUnit(Bytes);
  if (UnitBytes == 4 || High < 0xD800 || High > 0xDBFF)
    return High;
  UTF32 Low = takeUnit(Bytes);
  if (Low < 0xDC00 || Low > 0xDFFF)
    return Malformed;
  return 0x10000 + ((High - 0xD800) << 10) + (Low - 0xDC00);
}

/// Every format that we read starts with ASCII, so the first unit tells.
static Encoding detectEncoding(StringRef Bytes) {
  for (unsigned UnitBytes : {4, 2}) {
    for (endianness Order : {endianness::little, endianness::big}) {
      Encoding Candidate{UnitBytes, Order};
      StringRef Rest = Bytes;
      UTF32 First = Candidate.takeUnit(Rest);
      if (First == ByteOrderMark || (First != 0 && First < 0x80))
        return Candidate;
    }
  }
  return {};
}

/// Refuses \p File at the end of \p Decoded.
static Error refuse(MemoryBufferRef File, StringRef Decoded,
                    const Twine &Cause) {
  size_t LineStart = Decoded.rfind('\n') + 1;
  return inputError(
      {.File = File.getBufferIdentifier().str(),
       .Line = static_cast<unsigned>(Decoded.count('\n') + 1),
       .Column = static_cast<unsigned>(Decoded.size() - LineStart + 1)},
      Cause);
}

Expected<std::string> sisd::decodeText(MemoryBufferRef File) {
  StringRef Bytes = File.getBuffer();
  if (Bytes.size() > MaxTextFileMiB << 20)
    return refuse(File, "",
                  "the file is larger than " + Twine(MaxTextFileMiB) + " MiB");

  Encoding Format = detectEncoding(Bytes);
  std::string Text;
  Text.reserve(Bytes.size() / Format.UnitBytes);
  for (UTF32 Previous = 0; !Bytes.empty();) {
    UTF32 Character = Format.takeCharacter(Bytes);
    if (Character == 0)
      return refuse(File, Text, "this is not a text file: it has a zero byte");

    if (Character == '\r' || Character == '\n') {
      if (Character == '\r' || Previous != '\r')
        Text += '\n';
    } else if (Character < 0x80) {
      Text += static_cast<char>(Character);
    } else if (Character != ByteOrderMark) {
      // Marks are dropped anywhere: joining files leaves them in the middle.
      std::array<char, UNI_MAX_UTF8_BYTES_PER_CODE_POINT> Encoded{};
      char *End = Encoded.data();
      if (!ConvertCodePointToUTF8(Character, End))
        return refuse(File, Text,
                      "the file is not valid UTF-" +
                          Twine(8 * Format.UnitBytes));
      Text.append(Encoded.data(), End);
    }
    Previous = Character;
  }
  return Text;
}
