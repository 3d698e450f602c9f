//===- Patch.cpp - Edits as new text, as a diff, and on disk --------------===//

#include "Clang/Fix/Patch.h"

#include "sisd/Support/InputError.h"
#include "Clang/Loader.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"

#include <unistd.h>

using namespace llvm;
using namespace sisd;

std::string sisd::applyEdits(StringRef Old, ArrayRef<TextEdit> Edits) {
  std::string New;
  size_t Done = 0;
  for (const TextEdit &Edit : Edits) {
    New += Old.slice(Done, Edit.Offset);
    New += Edit.Text;
    Done = Edit.Offset + Edit.Length;
  }
  return New + Old.substr(Done).str();
}

std::string sisd::rootOfPatch(ArrayRef<FileEdits> Changes) {
  SmallString<128> Here;
  StringRef Root = sys::fs::real_path(".", Here) ? "/" : Here.str();
  for (const FileEdits &File : Changes)
    while (Root != "/" && !File.Path.starts_with(Root.str() + "/"))
      Root = sys::path::parent_path(Root);
  return Root.str();
}

/// Each with its '\n', if it has one.
static std::vector<StringRef> linesWithEnds(StringRef Text) {
  std::vector<StringRef> Lines;
  for (; !Text.empty(); Text = Text.substr(Lines.back().size()))
    Lines.push_back(Text.take_front(Text.split('\n').first.size() + 1));
  return Lines;
}

namespace {

/// The old lines from `First` up to `End` become `New`.
struct ChangedLines {
  size_t First = 0;
  size_t End = 0;
  std::string New{};
};

} // namespace

static std::vector<ChangedLines> changedLines(ArrayRef<StringRef> Lines,
                                              ArrayRef<TextEdit> Edits) {
  auto StartOf = [&](StringRef Line) { return Line.data() - Lines[0].data(); };
  auto LineOf = [&](unsigned Offset) -> size_t {
    return partition_point(Lines,
                           [&](StringRef L) { return StartOf(L) <= Offset; }) -
           Lines.begin() - 1;
  };
  std::vector<ChangedLines> Changes;
  while (!Edits.empty()) {
    ChangedLines Change{.First = LineOf(Edits[0].Offset)};
    unsigned Start = StartOf(Lines[Change.First]);
    std::vector<TextEdit> Own;
    do {
      Own.push_back({Edits[0].Offset - Start, Edits[0].Length, Edits[0].Text});
      Change.End = LineOf(Edits[0].Offset + Edits[0].Length) + 1;
      Edits = Edits.drop_front();
    } while (!Edits.empty() && LineOf(Edits[0].Offset) < Change.End);
    const char *Begin = Lines[Change.First].begin();
    std::string Edited =
        applyEdits(StringRef(Begin, Lines[Change.End - 1].end() - Begin), Own);

    // A line that only gained a neighbour has not changed.
    StringRef New = Edited;
    if (Lines[Change.First].ends_with("\n") &&
        New.consume_front(Lines[Change.First]))
      ++Change.First;
    else if (New.ends_with(("\n" + Lines[Change.End - 1]).str()))
      New = New.drop_back(Lines[--Change.End].size());
    Change.New = New;
    if (Changes.empty() || Changes.back().End != Change.First) {
      Changes.push_back(std::move(Change));
    } else {
      Changes.back().End = Change.End;
      Changes.back().New += Change.New;
    }
  }
  return Changes;
}

/// As git writes it: quoted if it must be, and with a tab if it has a space.
static std::string nameInDiff(const std::string &Name) {
  auto IsSpecial = [](unsigned char C) {
    return C < ' ' || C == '"' || C == '\\';
  };
  if (none_of(Name, IsSpecial))
    return StringRef(Name).contains(' ') ? Name + "\t" : Name;
  std::string Quoted;
  raw_string_ostream OS(Quoted);
  for (char C : Name)
    if (IsSpecial(C))
      OS << format("\\%03o", C);
    else
      OS << C;
  return '"' + Quoted + '"';
}

static void printHunks(StringRef Old, ArrayRef<TextEdit> Edits,
                       raw_ostream &OS) {
  constexpr size_t Context = 3;
  std::vector<StringRef> Lines = linesWithEnds(Old);
  std::vector<ChangedLines> All = changedLines(Lines, Edits);
  ptrdiff_t Growth = 0;
  for (ArrayRef<ChangedLines> Rest = All; !Rest.empty();) {
    std::string Hunk;
    size_t NewCount = 0;
    auto Print = [&](char Sign, StringRef Line) {
      Hunk += Sign + Line.str();
      if (!Line.ends_with("\n"))
        Hunk += "\n\\ No newline at end of file\n";
      NewCount += Sign != '-';
    };
    size_t First = Rest[0].First - std::min(Rest[0].First, Context);
    size_t Next = First;
    auto PrintUpTo = [&](size_t End, char Sign) {
      for (; Next < End; ++Next)
        Print(Sign, Lines[Next]);
    };
    for (; !Rest.empty() && Rest[0].First <= Next + 2 * Context;
         Rest = Rest.drop_front()) {
      PrintUpTo(Rest[0].First, ' ');
      PrintUpTo(Rest[0].End, '-');
      for (StringRef Line : linesWithEnds(Rest[0].New))
        Print('+', Line);
    }
    PrintUpTo(std::min(Next + Context, Lines.size()), ' ');
    OS << "@@ -" << First + 1 << ',' << Next - First << " +"
       << First + 1 + Growth << ',' << NewCount << " @@\n"
       << Hunk;
    Growth += NewCount - (Next - First);
  }
}

std::string sisd::unifiedDiff(ArrayRef<FileEdits> Changes,
                              const EditableFiles &Files, StringRef Root) {
  std::string Diff;
  raw_string_ostream OS(Diff);
  for (const FileEdits &File : Changes) {
    std::string Name = File.Path.substr(Root.rtrim('/').size());
    OS << "--- " << nameInDiff("a" + Name) << "\n+++ " << nameInDiff("b" + Name)
       << '\n';
    printHunks(Files.at(File.Path).Text.bytes(), File.Edits, OS);
  }
  return Diff;
}

static Error cannotEdit(const std::string &Path, const Twine &Cause) {
  return inputError({.File = Path}, "cannot write: " + Cause);
}

/// Adds to \p Staged a file with the new text, and the old one's mode and
/// owner.
static Error stage(const FileEdits &File, StringRef Old,
                   std::vector<sys::fs::TempFile> &Staged) {
  Expected<std::unique_ptr<MemoryBuffer>> Now = readInput(File.Path);
  if (!Now)
    return Now.takeError();
  if ((*Now)->getBuffer() != Old)
    return cannotEdit(File.Path, "it has changed since it was read");
  sys::fs::file_status Status;
  std::error_code EC = sys::fs::status(File.Path, Status);
  if (!EC)
    EC = sys::fs::access(File.Path, sys::fs::AccessMode::Write);
  if (EC)
    return cannotEdit(File.Path, EC.message());
  if ((Status.permissions() & sys::fs::all_write) == 0)
    return cannotEdit(File.Path, "it is read-only");

  Expected<sys::fs::TempFile> Temporary = sys::fs::TempFile::create(
      sys::path::parent_path(File.Path) + "/.sisd-fence-%%%%%%%%",
      sys::fs::owner_read | sys::fs::owner_write);
  if (!Temporary)
    return cannotEdit(File.Path, toString(Temporary.takeError()));
  int FD = Staged.emplace_back(std::move(*Temporary)).FD;
  raw_fd_ostream OS(FD, /*shouldClose=*/false);
  OS << applyEdits(Old, File.Edits);
  OS.flush();
  EC = OS.error();
  OS.clear_error();
  // Only root can give a file away, but a member can keep its group.
  if (sys::fs::changeFileOwnership(FD, Status.getUser(), Status.getGroup()))
    std::ignore = sys::fs::changeFileOwnership(FD, -1, Status.getGroup());
  if (!EC)
    EC = sys::fs::setPermissions(FD, Status.permissions());
  if (!EC && fsync(FD) != 0)
    EC = errnoAsErrorCode();
  return EC ? cannotEdit(File.Path, EC.message()) : Error::success();
}

Error sisd::writeInPlace(ArrayRef<FileEdits> Changes,
                         const EditableFiles &Files) {
  std::vector<sys::fs::TempFile> Staged;
  auto GiveUp = [&](Error Cause, size_t Done) {
    for (sys::fs::TempFile &Temporary : drop_begin(Staged, Done))
      consumeError(Temporary.discard());
    return Cause;
  };
  for (const FileEdits &File : Changes)
    if (Error E = stage(File, Files.at(File.Path).Text.bytes(), Staged))
      return GiveUp(std::move(E), 0);
  for (auto [Index, File] : enumerate(Changes))
    if (Error E = Staged[Index].keep(File.Path))
      return GiveUp(
          cannotEdit(File.Path,
                     toString(std::move(E)) +
                         (Index == 0 ? "" : "; other files were edited")),
          Index + 1);
  return Error::success();
}
