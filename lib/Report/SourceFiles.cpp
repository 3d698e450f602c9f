//===- SourceFiles.cpp - The text that a report points into ---------------===//

#include "SourceFiles.h"

#include "sisd/Support/TextFile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace sisd;

const SourceFiles::Lines &SourceFiles::linesOf(const std::string &Path) {
  constexpr uint64_t MaxBytes = 4 << 20;
  auto [Entry, IsNew] = Opened.try_emplace(Path);
  Lines &Result = Entry->second;
  sys::fs::file_status Status;
  if (!IsNew || sys::fs::status(Path, Status) ||
      !sys::fs::is_regular_file(Status) || Status.getSize() > MaxBytes)
    return Result;
  ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
  if (!File)
    return Result;
  if (std::optional<std::string> Text = expectedToOptional(decodeText(**File)))
    for (StringRef Line : split(StringRef(*Text).rtrim('\n'), '\n'))
      Result.emplace_back(Line);
  return Result;
}

unsigned SourceFiles::characterColumn(const Location &Where) {
  const Lines &Text = linesOf(Where.File);
  if (Where.Line == 0 || Where.Line > Text.size() || Where.Column == 0)
    return Where.Column;
  auto Continues = [](unsigned char Byte) { return (Byte & 0xC0) == 0x80; };
  return Where.Column -
         count_if(StringRef(Text[Where.Line - 1]).take_front(Where.Column - 1),
                  Continues);
}
