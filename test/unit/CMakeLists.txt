find_package(GTest REQUIRED)

add_library(SisdByteOracle OBJECT
  ByteOracle/Author.cpp
  ByteOracle/Code.cpp
  ByteOracle/Explorer.cpp
  ByteOracle/History.cpp
  ByteOracle/Machine.cpp
  ByteOracle/Memory.cpp
  ByteOracle/Replay.cpp
  ByteOracle/Skeletons.cpp
  ByteOracle/Text.cpp
  ByteOracle/Trial.cpp)
target_link_libraries(SisdByteOracle PRIVATE SisdSupport)
target_compile_options(SisdByteOracle PRIVATE -O2)

add_executable(sisd-unit-tests
  AddressTest.cpp
  ByteDifferentialTest.cpp
  ByteOracleTest.cpp
  CheckerTest.cpp
  DifferentialTest.cpp
  HittingSetsTest.cpp
  Judges.cpp
  LitmusTest.cpp
  Oracle/BruteForce.cpp
  Oracle/Generator.cpp
  Oracle/Histories.cpp
  Oracle/Machine.cpp
  Oracle/Replay.cpp
  Oracle/Termination.cpp
  Oracle/Toy.cpp
  ParserTest.cpp
  PrinterTest.cpp
  PropertiesTest.cpp
  RmmParserTest.cpp
  RmmPrinterTest.cpp
  ReductionTest.cpp
  SynthesisTest.cpp
  TextFileTest.cpp)
target_link_libraries(sisd-unit-tests PRIVATE
  SisdByteOracle SisdOptions SisdRmm SisdSynthesis SisdText SisdSupport LLVMSupport
  GTest::gtest_main)
target_compile_definitions(sisd-unit-tests PRIVATE
  SISD_LITMUS_DIR="${PROJECT_SOURCE_DIR}/test/litmus")
# Optimising the tests themselves takes longer than it saves.
target_compile_options(sisd-unit-tests PRIVATE -O1)
# The two oracles use some of the same names, so they cannot share a unity file.
set_source_files_properties(ByteDifferentialTest.cpp ByteOracleTest.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
