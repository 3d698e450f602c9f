find_package(GTest REQUIRED)

add_executable(sisd-unit-tests
  DifferentialTest.cpp
  LitmusTest.cpp
  Oracle/BruteForce.cpp
  Oracle/Generator.cpp
  Oracle/Machine.cpp
  Oracle/Replay.cpp
  Oracle/Toy.cpp
  ParserTest.cpp
  PrinterTest.cpp
  RmmParserTest.cpp
  RmmPrinterTest.cpp
  TextFileTest.cpp)
target_link_libraries(sisd-unit-tests PRIVATE
  SisdOptions SisdRmm SisdSynthesis SisdText LLVMSupport GTest::gtest_main)
target_compile_definitions(sisd-unit-tests PRIVATE
  SISD_LITMUS_DIR="${PROJECT_SOURCE_DIR}/test/litmus")
