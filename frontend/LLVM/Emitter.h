//===- Emitter.h - Writes the statements of one function --------*- C++ -*-===//

#ifndef SISD_FRONTEND_LLVM_EMITTER_H
#define SISD_FRONTEND_LLVM_EMITTER_H

#include "LLVM/Expressions.h"
#include "LLVM/Extractor.h"

#include "llvm/ADT/Twine.h"

namespace sisd {

using Label = Id<struct LabelTag>;

class Emitter : public Expressions {
public:
  using Expressions::Expressions;

  /// What the statements that follow stand for.
  void setOrigin(llvm::Instruction *I, LocationId Place) {
    Origin = I;
    Where = Place;
  }

  RegisterId newRegister(llvm::StringRef Name = "");
  void rename(RegisterId R, llvm::StringRef Name);
  Label newLabel() { return Labels.add(0); }
  void bind(Label L);

  /// If there is a \p Target, it becomes the statement's.
  void emit(Statement S, Label Target = {});
  /// The same, with \p Count new registers for its results.
  Words emitResults(Statement S, size_t Count, Label Target = {});
  ExprId emitResult(Statement S) { return emitResults(std::move(S), 1)[0]; }

  void assign(RegisterId R, ExprId Value);
  /// Computes \p Value now, into a new register.
  ExprId copy(ExprId Value);
  /// Makes \p Value cheap to use more than once.
  ExprId keep(ExprId Value) { return isTrivial(Value) ? Value : copy(Value); }
  Words keep(Words Value);

  Words call(ExprId Callee, llvm::ArrayRef<ExprId> Arguments = {},
             size_t Results = 0);
  void branch(ExprId Condition, Label Target);
  void jump(Label Target) { branch(number(1), Target); }
  void fence(FenceKind Kind) { emit({.Op = Opcode::Fence, .Kind = Kind}); }
  ExprId read(ExprId Address, unsigned Size, bool Sync = false, SiteId At = {});
  void write(ExprId Address, unsigned Size, ExprId Value, bool Sync = false,
             SiteId At = {});
  /// A read-modify-write. The last two operands may use \p Old.
  void update(RegisterId Old, ExprId Address, unsigned Size, ExprId Condition,
              ExprId Value);
  /// The same for more than a word, which is done one word at a time while the
  /// function \p Lock, `__sisd_lock_wide`, keeps other such updates out.
  /// \p Change is given the old value, and returns the condition and the new
  /// one.
  Words wideUpdate(
      ExprId Lock, ExprId Address, llvm::ArrayRef<Part> Type,
      llvm::function_ref<std::pair<ExprId, Words>(const Words &)> Change);
  /// Fails an assertion or, in a model, one of the library's checks.
  void fail(const llvm::Twine &Message);
  /// A bad state that states no property of the program.
  void abort(const llvm::Twine &Message);
  void exitWith(ExprId Status) {
    emit({.Op = Opcode::Status, .Operands = {Status}});
  }
  void unsupported(const llvm::Twine &Message);

  /// If the newest register is \p Value and the last thing done was that
  /// \p Producer set it, has \p R set instead.
  bool redirect(const llvm::Instruction *Producer, ExprId Value, RegisterId R);

  /// Moves the registers and the statements to the function \p Id.
  void finish(Extraction &Result, FunctionId Id);

private:
  std::vector<std::string> Registers;
  std::vector<Statement> Body;
  std::vector<llvm::Instruction *> Origins;
  Table<Label, unsigned> Labels;
  unsigned LastLabelled = 0;
  llvm::Instruction *Origin = nullptr;
  LocationId Where;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_EMITTER_H
