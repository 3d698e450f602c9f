//===- LocalState.h - All that is one thread's own --------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_LOCALSTATE_H
#define SISD_LIB_CHECKER_LOCALSTATE_H

#include "Layouts.h"
#include "Liveness.h"
#include "Pieces.h"
#include "PrivateMemory.h"

namespace sisd {

/// A saved `LocalState`. States that differ only in dead registers have one id.
using SnapshotId = Id<struct SnapshotTag>;

/// The state of the one thread that is being interpreted.
class LocalState {
public:
  struct Frame {
    FunctionId Function;
    unsigned Pc = 0;
    unsigned FirstRegister = 0;
    unsigned FirstObject = 0;
    /// The nearest location among the calls that led here.
    LocationId Caller{};
  };

  /// Where in its statement the thread is.
  enum class Phase : uint8_t {
    Before,   ///< It has not begun.
    Watched,  ///< It has not begun, and `bad` lines are looking.
    Nameless, ///< It has not begun, and needs the thread's number.
    Inside,   ///< It waits for the outcome of an action.
  };

  LocalState(const Program &P, const BadLines &Bad, ValuePool &Values,
             AddressSpace &Space)
      : Memory(Space), Live(P, Bad), P(P), Values(Values) {}

  /// A spawned thread has this number until it needs its own, so that threads
  /// that run the same code share their states.
  static constexpr unsigned Anonymous = UINT8_MAX;

  /// Becomes a thread that has called nothing yet. It keeps the layout.
  void reset(unsigned Number);
  SnapshotId save();
  void restore(SnapshotId Saved);
  /// An id that stands for no state, only for \p Key.
  SnapshotId token(llvm::ArrayRef<uint32_t> Key);

  /// Enters \p F with all its registers holding \p Initial.
  void push(FunctionId F, Value Initial = Value::undefined());
  void pop();

  Frame &top() { return Frames.back(); }
  Value &operator[](RegisterId R) {
    return Registers[Frames.back().FirstRegister + R.index()];
  }
  StatementRef current() const {
    return {Frames.back().Function, Frames.back().Pc};
  }
  /// The location of the current statement, or else of the nearest call.
  LocationId where() const;

  size_t bytes() const { return Snapshots.bytes() + Memory.bytes(); }

  unsigned Thread = 0;
  /// None while the first thread waits for it to be chosen.
  LayoutId Layout{};
  Phase Stage = Phase::Before;
  std::vector<Frame> Frames;
  PrivateMemory Memory;
  ProgramLiveness Live;

  CopyProgress Copy;
  /// How many of its thread-locals a thread that ends has given up.
  uint32_t StepsDone = 0;

private:
  const Program &P;
  ValuePool &Values;
  std::vector<Value> Registers;
  Interner Snapshots;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LOCALSTATE_H
