//===- Lines.h - The words of a plan's text ---------------------*- C++ -*-===//
//
// A line is words, and then perhaps a `#` comment. In a word, `%23` stands for
// the byte 0x23, so that any name can be one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_PLAN_LINES_H
#define SISD_LIB_PLAN_LINES_H

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MD5.h"

namespace sisd {

constexpr llvm::StringLiteral PlanMagic = "sisd-plan";

inline llvm::SmallVector<llvm::StringRef> wordsOfLine(llvm::StringRef Line) {
  llvm::SmallVector<llvm::StringRef> Words;
  llvm::SplitString(Line.split('#').first, Words);
  return Words;
}

inline std::string escapeWord(llvm::StringRef Name) {
  std::string Word;
  for (char C : Name) {
    if (llvm::isPrint(C) && C != ' ' && C != '#' && C != '%')
      Word += C;
    else
      Word += "%" + llvm::toHex(llvm::StringRef(&C, 1));
  }
  return Word;
}

/// None if a `%` is not followed by two hexadecimal digits.
inline std::optional<std::string> unescapeWord(llvm::StringRef Word) {
  std::string Name;
  for (size_t I = 0; I < Word.size(); ++I) {
    uint8_t Byte = Word[I];
    if (Byte == '%') {
      if (I + 2 >= Word.size() ||
          !llvm::tryGetHexFromNibbles(Word[I + 1], Word[I + 2], Byte))
        return std::nullopt;
      I += 2;
    }
    Name += static_cast<char>(Byte);
  }
  return Name;
}

/// Sums up the words of the lines before `end`.
class PlanChecksum {
public:
  void add(llvm::ArrayRef<llvm::StringRef> Words) {
    if (!Words.empty())
      Sum.update(llvm::join(Words, " ") + "\n");
  }
  uint64_t finish() { return Sum.final().low(); }

private:
  llvm::MD5 Sum;
};

} // namespace sisd

#endif // SISD_LIB_PLAN_LINES_H
