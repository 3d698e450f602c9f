//===- Interpreter.h - One thread, up to its next action --------*- C++ -*-===//
//
// The interpreter knows nothing of other threads, caches or fence sets. It runs
// one thread until that needs the outside world, and says what it asks for:
//
//   resume(state, 1)  ->  passed [after L1], now in state', wants to read y
//
// A statement that needs an action stops the thread at that statement. On
// resuming, the statement is run again from its start and this time gets its
// answer, so it must change nothing before it has one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_INTERPRETER_H
#define SISD_LIB_CHECKER_INTERPRETER_H

#include "Action.h"
#include "AddressArithmetic.h"
#include "LocalState.h"
#include "Loops.h"

namespace sisd {

/// A thread that waits for its next action.
struct Suspension {
  SnapshotId State{};
  Action Next{};
};

/// What follows from one answer to an action.
struct Reaction {
  /// Its `State` is none if the answer is not accepted, as by a `cas`.
  Suspension Then{};
  PassageId Passed{0};
  /// What an `Update` stores, if anything.
  ValueId Stored{};
  /// The thread that a `Spawn` starts.
  Suspension Child{};
  /// If progress is wanted: how the thread has come round an endless loop.
  Latch CameRound = Latch::None;
};

class Interpreter {
public:
  explicit Interpreter(Vocabulary &Names);

  Suspension start(unsigned Process);
  /// The result means nothing if the address space has become `Broken`.
  Reaction resume(SnapshotId From, ValueId Answer);

  uint64_t statementsRun() const { return StatementsRun; }
  std::vector<FunctionId> callbacks() const;
  std::vector<StatementRef> reached() const;
  size_t bytes() const { return Self.bytes(); }

private:
  /// Where an access goes.
  struct Place {
    ObjectId In;
    uint32_t Offset;
    bool Shared;
  };
  /// What a statement moves in pieces. A side that is none is `Operand`.
  struct Transfer {
    const Statement &Of;
    std::optional<Place> To{};
    std::optional<Place> From{};
    Value Operand{};
    Cuts Layout{};

    bool overlaps() const {
      return From && To && From->In == To->In &&
             From->Offset < To->Offset + Layout.Length &&
             To->Offset < From->Offset + Layout.Length;
    }
  };
  using Operands = llvm::SmallVector<Value, 4>;

  // Interpreter.cpp. Each `bool` is whether the thread runs on.
  void run();
  bool execute(const Statement &S);
  bool test(const Statement &S);
  bool checkStatus(const Statement &S);
  bool call(const Statement &S);
  bool leave(const Statement &S);
  bool unwind();
  bool finish(Value Returned, bool Exits);
  bool spawn(const Statement &S);
  bool join(const Statement &S);
  FunctionId callee(Value Address);
  void pass(SiteId At, FenceKind Kind = FenceKind::Full);
  PassageId passage();
  uint32_t view();
  void noteBranch();

  /// The answer to \p A if the thread has just been given one. Otherwise none,
  /// and \p A is what it waits for.
  std::optional<Value> await(Action A);
  bool halt(Action::Kind How, const llvm::Twine &Why = "");
  bool stop(bool Exits);
  bool block();

  // InterpreterValues.cpp
  bool evaluate(llvm::ArrayRef<ExprId> Exprs, Operands &Values);
  bool evaluateNeeded(const Statement &S, Operands &Values);
  Value resolve(const Expr &E, Value A, Value B);
  uint64_t roomAt(Value Address);
  FunctionId handler(uint64_t Skipped);
  bool check(Fault F);
  bool isDefined(Value V, const char *Role);
  bool needsNumber(const Statement &S) const;
  bool needsNumber(ExprId Id) const;
  bool assign(const Statement &S);
  bool compute(const Statement &S);
  bool choose(const Statement &S);

  // InterpreterMemory.cpp
  std::optional<Place> locate(Value Address, uint64_t Size, bool Writes);
  bool read(const Statement &S);
  bool write(const Statement &S);
  bool update(const Statement &S);
  bool store(const Statement &S, Access Bytes, Value V);
  void lockPrivately(const Statement &S);
  bool allocate(const Statement &S);
  bool free(const Statement &S);
  bool endShared(ObjectId O);
  bool popStackTo(size_t Height);

  // InterpreterCopies.cpp
  bool copy(const Statement &S);
  bool transfer(Transfer &Job, uint32_t Length,
                uint64_t Starts = Cuts::EachByte);
  bool findRacyPieces(const Transfer &Job);
  bool isReady(const Transfer &Job, const Piece &Each) const;
  bool moveRacyPieces(const Transfer &Job);
  bool moveOtherPieces(const Transfer &Job);
  unsigned stepSize(const Transfer &Job, uint32_t At, uint32_t Room,
                    bool Backwards);
  Access accessFor(const Transfer &Job, Place Side, const Piece &Each,
                   bool Races);
  bool readPiece(const Transfer &Job, Piece &Each);
  bool writePiece(const Transfer &Job, Piece &Each);

  Vocabulary &Names;
  const Program &P;
  AddressSpace &Space;
  LocalState Self;
  AddressArithmetic Addresses;
  std::vector<GlobalId> ThreadLocals;
  llvm::BitVector IsCallback;
  Table<FunctionId, llvm::BitVector> HasRun;
  /// By function, once needed.
  std::vector<std::vector<Latch>> Latches;
  uint64_t StatementsRun = 0;

  // For one call of `resume`.
  std::optional<Value> Input;
  Reaction Result;
  bool Refused = false;
  llvm::SmallVector<uint32_t, 16> Passed;
  /// The function and the arguments of a thread that has been spawned.
  Operands Spawned;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_INTERPRETER_H
