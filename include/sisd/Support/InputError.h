//===- InputError.h - What is wrong with an input, and where ----*- C++ -*-===//
//
// Every reader refuses bad input with one of these. It prints as
//
//   mp.sisd:7:14: no variable is called 'z'
//
// and a caller that wants the parts asks for them with `llvm::handleErrors`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SUPPORT_INPUTERROR_H
#define SISD_SUPPORT_INPUTERROR_H

#include "sisd/IR/Location.h"

#include "llvm/Support/Error.h"

namespace sisd {

class InputError : public llvm::ErrorInfo<InputError> {
public:
  InputError(Location Where, const llvm::Twine &Cause)
      : Where(std::move(Where)), Cause(Cause.str()) {}

  const Location &where() const { return Where; }
  const std::string &cause() const { return Cause; }

  /// Leaves out the parts of the location that are missing.
  void log(llvm::raw_ostream &OS) const override;
  std::error_code convertToErrorCode() const override;

  static char ID;

private:
  Location Where;
  std::string Cause;
};

inline llvm::Error inputError(Location Where, const llvm::Twine &Cause) {
  return llvm::make_error<InputError>(std::move(Where), Cause);
}

} // namespace sisd

#endif // SISD_SUPPORT_INPUTERROR_H
