//===- Gaps.cpp - From fences in gaps to edits ----------------------------===//

#include "Clang/Fix/Gaps.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace sisd;

void EditableFile::fill(const Gap &Into, ArrayRef<std::string> Statements,
                        std::vector<OrderedEdit> &Edits) {
  OrderedEdit Filled = Into.Lead;
  std::string &Text = Filled.Edit.Text;
  Text += join(Statements, Text.empty() ? " " : Text) + Into.Trail;
  Edits.push_back(std::move(Filled));
  append_range(Edits, Into.Braces);
}

std::vector<TextEdit> EditableFile::inOrder(ArrayRef<OrderedEdit> Edits) {
  std::map<std::pair<unsigned, int>, TextEdit> Sorted;
  for (const OrderedEdit &E : Edits)
    Sorted.try_emplace({E.Edit.Offset, E.Turn}, E.Edit);
  auto Values = make_second_range(Sorted);
  return {Values.begin(), Values.end()};
}

std::vector<FileEdits> sisd::editsFor(std::vector<SourceFence> Fences) {
  // In one gap, an ssfence must come before an llfence.
  llvm::sort(Fences, [](const SourceFence &A, const SourceFence &B) {
    return std::tie(A.File->Path, A.Kind) < std::tie(B.File->Path, B.Kind);
  });
  std::vector<FileEdits> Result;
  for (ArrayRef<SourceFence> Rest = Fences; !Rest.empty();) {
    const EditableFile &File = *Rest.front().File;
    std::vector<OrderedEdit> Edits;
    MapVector<const Gap *, std::vector<std::string>> Calls;
    for (; !Rest.empty() && Rest[0].File == &File; Rest = Rest.drop_front())
      if (Rest[0].Kind == FenceKind::SyncWr)
        Edits.push_back({Rest[0].At->Write->Edit, INT_MAX});
      else
        Calls[Rest[0].At].push_back(
            ("sisd_" + nameOf(Rest[0].Kind) + "();").str());
    for (const auto &[Into, Statements] : Calls)
      EditableFile::fill(*Into, Statements, Edits);

    std::vector<TextEdit> Ordered = EditableFile::inOrder(Edits);
    if (std::optional<TextEdit> Include = File.includeFor(Ordered))
      Ordered.insert(Ordered.begin(), *Include);
    Result.push_back({File.Path, std::move(Ordered)});
  }
  return Result;
}
