find_package(GTest REQUIRED)

add_executable(sisd-unit-tests
  ParserTest.cpp
  PrinterTest.cpp
  TextFileTest.cpp)
target_link_libraries(sisd-unit-tests PRIVATE
  SisdText LLVMSupport GTest::gtest_main)
target_compile_definitions(sisd-unit-tests PRIVATE
  SISD_LITMUS_DIR="${PROJECT_SOURCE_DIR}/test/litmus")
