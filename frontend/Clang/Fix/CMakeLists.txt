# libclang is loaded only when `fix` runs, so the build needs just its headers.
find_path(SISD_LIBCLANG_HEADERS clang-c/Index.h
  PATHS ${LLVM_INSTALL_PREFIX}/include NO_DEFAULT_PATH REQUIRED)

sisd_add_library(SisdFix
  GapFinder.cpp
  Gaps.cpp
  Include.cpp
  Libclang.cpp
  Patch.cpp
  Probe.cpp
  SourceText.cpp
  WriteForms.cpp
  LINK SisdClang SisdIR ${CMAKE_DL_LIBS})
target_include_directories(SisdFix SYSTEM PRIVATE ${SISD_LIBCLANG_HEADERS})
target_compile_definitions(SisdFix PRIVATE
  SISD_LIBCLANG="libclang-${LLVM_VERSION_MAJOR}.so.${LLVM_VERSION_MAJOR}"
  SISD_LLVM_LIBRARY_DIR="${LLVM_LIBRARY_DIR}")
