find_package(GTest REQUIRED)

add_executable(sisd-unit-tests
  AddressTest.cpp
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
  SisdOptions SisdRmm SisdSynthesis SisdText SisdSupport LLVMSupport
  GTest::gtest_main)
target_compile_definitions(sisd-unit-tests PRIVATE
  SISD_LITMUS_DIR="${PROJECT_SOURCE_DIR}/test/litmus")
# Optimising the tests themselves takes longer than it saves.
target_compile_options(sisd-unit-tests PRIVATE -O1)
