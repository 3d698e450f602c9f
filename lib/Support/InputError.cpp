//===- InputError.cpp - What is wrong with an input, and where ------------===//

#include "sisd/Support/InputError.h"

using namespace sisd;

char InputError::ID = 0;

void InputError::log(llvm::raw_ostream &OS) const {
  if (!Where.File.empty()) {
    OS << Where.File << ':';
    if (Where.Line != 0)
      OS << Where.Line << ':';
    if (Where.Line != 0 && Where.Column != 0)
      OS << Where.Column << ':';
    OS << ' ';
  }
  OS << Cause;
}

std::error_code InputError::convertToErrorCode() const {
  return std::make_error_code(std::errc::invalid_argument);
}
