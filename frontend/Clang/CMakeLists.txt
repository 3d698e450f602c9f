sisd_add_library(SisdClang
  CompileCommands.cpp
  Compiler.cpp
  Loader.cpp
  LINK SisdSupport)
target_include_directories(SisdClang PUBLIC ${PROJECT_SOURCE_DIR}/frontend)
target_compile_definitions(SisdClang PRIVATE
  SISD_CLANG="${LLVM_TOOLS_BINARY_DIR}/clang")

add_subdirectory(Fix)
