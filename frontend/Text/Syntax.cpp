//===- Syntax.cpp - How names and strings are spelled ---------------------===//

#include "Text/Syntax.h"

#include "Text/Lexer.h"

#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace sisd;

std::string text::spellString(StringRef Bytes) {
  std::string Out = "\"";
  for (char C : Bytes) {
    if (size_t Escape = EscapedBytes.find(C); Escape != StringRef::npos)
      Out += {'\\', EscapeLetters[Escape]};
    else if (isPrint(C))
      Out += C;
    else
      Out += "\\x" + toHex(StringRef(&C, 1));
  }
  return Out + '"';
}

static bool isWord(StringRef Name) {
  return !Name.empty() && text::wordLength(Name) == Name.size();
}

std::string text::spellName(StringRef Name) {
  // These two are the only words that cannot be labels.
  bool Plain = isWord(Name) && !isDigit(Name.front()) && Name != "end" &&
               Name != "syncwr";
  return Plain ? Name.str() : spellString(Name);
}

std::string text::spellRegister(StringRef Name) {
  return "$" + (isWord(Name) ? Name.str() : spellString(Name));
}
