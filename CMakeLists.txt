cmake_minimum_required(VERSION 3.25)

set(SISD_LLVM_VERSION 19 CACHE STRING "The major version of LLVM to build for")
# A C project that fetches this one has chosen no C++ compiler.
if(CMAKE_C_COMPILER_LOADED AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  find_program(CMAKE_CXX_COMPILER NAMES clang++-${SISD_LLVM_VERSION} c++)
endif()
project(SisdFence VERSION 0.1.0 LANGUAGES C CXX)

option(SISD_TESTS "Offer the tests" ${PROJECT_IS_TOP_LEVEL})
option(SISD_INSTALL "Offer installation" ${PROJECT_IS_TOP_LEVEL})
option(SISD_WERROR "Treat compiler warnings as errors" OFF)
option(SISD_ASSERTIONS "Check internal invariants in any build type" OFF)
set(SISD_SANITIZE "" CACHE STRING
  "Sanitizers for the tool and the unit tests, such as address,undefined")

find_package(LLVM REQUIRED CONFIG
  PATHS /usr/lib/llvm-${SISD_LLVM_VERSION} NO_DEFAULT_PATH)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
elseif(NOT PROJECT_IS_TOP_LEVEL)
  # Another project builds just what it uses, and its build type stays its own.
  set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL TRUE)
  set(CMAKE_UNITY_BUILD ON)
  add_compile_options("$<$<CONFIG:>:-O2;-DNDEBUG>")
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# Other packages put their headers beside LLVM's, where libc++abi's cxxabi.h and
# libunwind's unwind.h would hide the system's. This folder has only LLVM's.
set(llvm_headers ${PROJECT_BINARY_DIR}/llvm-include)
file(MAKE_DIRECTORY ${llvm_headers})
foreach(folder clang-c llvm llvm-c)
  file(CREATE_LINK ${LLVM_INCLUDE_DIR}/${folder} ${llvm_headers}/${folder} SYMBOLIC)
endforeach()

# What every part is compiled with. No part links LLVM: the plugin takes it
# from its host, and each executable names the components that it needs.
add_library(SisdBase INTERFACE)
target_include_directories(SisdBase INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(SisdBase SYSTEM INTERFACE ${llvm_headers})
target_compile_options(SisdBase INTERFACE
  -Wall -Wextra -fno-exceptions -ffunction-sections -fdata-sections
  $<$<BOOL:${SISD_WERROR}>:-Werror>)
target_compile_definitions(SisdBase INTERFACE SISD_VERSION="${PROJECT_VERSION}")
if(SISD_ASSERTIONS)
  target_compile_options(SisdBase INTERFACE -UNDEBUG -D_GLIBCXX_ASSERTIONS)
endif()
# A sanitized plugin would not load into a clang that is not.
if(SISD_SANITIZE)
  target_compile_options(SisdBase INTERFACE -fsanitize=${SISD_SANITIZE}
    -fno-sanitize=vptr -fno-sanitize-recover=all -gline-tables-only)
  target_link_options(SisdBase INTERFACE -fsanitize=${SISD_SANITIZE})
endif()

# sisd_add_library(<name> <source>... [LINK <library>...])
function(sisd_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" LINK)
  add_library(${name} STATIC ${ARG_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PUBLIC SisdBase ${ARG_LINK})
endfunction()

add_subdirectory(lib)
add_subdirectory(frontend/LLVM)
add_subdirectory(frontend/Text)
add_subdirectory(frontend/Rmm)
add_subdirectory(frontend/Clang)
add_subdirectory(pass)
add_subdirectory(utils/sisd-fence)
add_subdirectory(utils/cmake)
if(SISD_TESTS)
  add_subdirectory(test)
endif()
