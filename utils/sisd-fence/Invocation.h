//===- Invocation.h - The tool's command line -------------------*- C++ -*-===//

#ifndef SISD_UTILS_SISD_FENCE_INVOCATION_H
#define SISD_UTILS_SISD_FENCE_INVOCATION_H

#include "sisd/Options/Options.h"
#include "Clang/Compiler.h"

#include <set>

namespace sisd {

struct Invocation {
  enum class Command : uint8_t { Check, Synth, Extract, Fix, Help, Version };
  enum class Format : uint8_t { Sisd, Rmm, Dot, Ir };

  Command Does = Command::Help;
  std::vector<std::string> Inputs{};
  /// After `-o`; empty if there is none.
  std::string Output{};
  /// Of the program that is written: by `--format`, or else by `Output`.
  Format Writes = Format::Sisd;
  bool InPlace = false;
  /// After `--`, if that is there.
  std::optional<std::vector<std::string>> CompilerFlags{};
  /// After `-p`; empty if there is none.
  std::string Database{};
  /// The inputs again, each with its flags.
  std::vector<InputFile> Files{};
  /// The flags of the database that were left out, as clang lacks them.
  std::set<std::string> UnknownFlags;
  Options Opts{};

  /// Reads the environment and then \p Words. It goes on after an error and
  /// returns the first, so that the error can still reach the report.
  llvm::Error read(llvm::ArrayRef<const char *> Words);

  /// The one input is `.sisd` or `.rmm` text, which never becomes LLVM IR.
  bool readsText() const;
};

void printHelp(llvm::raw_ostream &OS);

} // namespace sisd

#endif // SISD_UTILS_SISD_FENCE_INVOCATION_H
