//===- TextFileTest.cpp - Encodings and line ends -------------------------===//

#include "sisd/Support/TextFile.h"

#include <gtest/gtest.h>

using namespace sisd;
using namespace std::string_literals;

/// The text, or the diagnostic.
static std::string decoded(const std::string &Bytes) {
  llvm::Expected<std::string> Text = decodeText({Bytes, "in"});
  return Text ? *Text : llvm::toString(Text.takeError());
}

template <typename Unit>
static std::string bytesOf(std::basic_string_view<Unit> Text, bool BigEndian) {
  std::string Bytes;
  for (Unit U : Text)
    for (size_t I = 0; I < sizeof(Unit); ++I)
      Bytes +=
          static_cast<char>(U >> 8 * (BigEndian ? sizeof(Unit) - 1 - I : I));
  return Bytes;
}

TEST(TextFile, UnifiesLineEnds) {
  EXPECT_EQ(decoded("a\r\nb\rc\n\r\n\rd"), "a\nb\nc\n\n\nd");
  EXPECT_EQ(decoded(""), "");
}

TEST(TextFile, KeepsUtf8AndDropsItsMark) {
  EXPECT_EQ(decoded("\uFEFFa \u00e9 \U0001F600"), "a \u00e9 \U0001F600");
}

TEST(TextFile, TakesOtherBytesForLatin1) {
  EXPECT_EQ(decoded("// caf\xe9\nx \xff"), "// caf\u00e9\nx \u00ff");
}

TEST(TextFile, ReadsWideEncodingsWithOrWithoutAMark) {
  std::u16string_view Utf16 = u"\uFEFFa\r\n\u00e9\U0001F600";
  std::u32string_view Utf32 = U"\uFEFFa\r\n\u00e9\U0001F600";
  for (bool BigEndian : {false, true}) {
    for (size_t Skip : {0, 1}) {
      EXPECT_EQ(decoded(bytesOf(Utf16.substr(Skip), BigEndian)),
                "a\n\u00e9\U0001F600");
      EXPECT_EQ(decoded(bytesOf(Utf32.substr(Skip), BigEndian)),
                "a\n\u00e9\U0001F600");
    }
  }
}

TEST(TextFile, RefusesWhatIsNotText) {
  EXPECT_EQ(decoded("ab\nc\0d"s),
            "in:2:2: this is not a text file: it has a zero byte");
  EXPECT_EQ(decoded("a\0b\0c"s), "in:1:3: the file is not valid UTF-16");
  EXPECT_EQ(decoded("a\0\x00\xD8z\0"s), "in:1:2: the file is not valid UTF-16");
  EXPECT_EQ(decoded("a\0\x00\xDCz\0"s), "in:1:2: the file is not valid UTF-16");
  EXPECT_EQ(decoded(std::string((MaxTextFileMiB << 20) + 1, ' ')),
            "in:1:1: the file is larger than 64 MiB");
}
