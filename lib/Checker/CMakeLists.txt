sisd_add_library(SisdChecker
  AddressArithmetic.cpp
  AddressSpace.cpp
  BadLines.cpp
  BufferModel.cpp
  CacheModel.cpp
  CellMaps.cpp
  CellMemory.cpp
  Checker.cpp
  Conflicts.cpp
  Crew.cpp
  CycleMonitor.cpp
  Delay.cpp
  ExitRule.cpp
  Expander.cpp
  Fencing.cpp
  Futures.cpp
  Growth.cpp
  Interner.cpp
  Interpreter.cpp
  InterpreterCopies.cpp
  InterpreterMemory.cpp
  InterpreterValues.cpp
  Layouts.cpp
  LiteralMemory.cpp
  Liveness.cpp
  LocalState.cpp
  Loops.cpp
  Naming.cpp
  PathBundle.cpp
  Pieces.cpp
  PrivateMemory.cpp
  Prover.cpp
  RaceFinder.cpp
  Search.cpp
  StaleCopies.cpp
  StaleSpins.cpp
  StateStore.cpp
  Stepper.cpp
  Symmetry.cpp
  ThreadGraph.cpp
  TrapFinder.cpp
  Unfolding.cpp
  WitnessBuilder.cpp
  LINK SisdIR)

# Without optimisation a search takes twenty times as long.
if(SISD_SANITIZE)
  target_compile_options(SisdChecker PRIVATE -O1)
else()
  target_compile_options(SisdChecker PRIVATE $<$<CONFIG:Release>:-O3>)
endif()
