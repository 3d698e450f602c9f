# A library, two harnesses that verify it, and an application.
#
#   cmake -B build -DCMAKE_C_COMPILER=clang-19 -DCMAKE_PREFIX_PATH=PREFIX
#   cmake -B build -DCMAKE_C_COMPILER=clang-19 -DSISD_GIT_URL=URL
cmake_minimum_required(VERSION 3.25)
project(Counter LANGUAGES C)

set(SISD_GIT_URL "" CACHE STRING "Fetch and build SisdFence from here")
set(SISD_GIT_TAG HEAD CACHE STRING "The revision to fetch")
if(SISD_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(SisdFence
    GIT_REPOSITORY ${SISD_GIT_URL} GIT_TAG ${SISD_GIT_TAG})
  FetchContent_MakeAvailable(SisdFence)
else()
  find_package(SisdFence 0.1 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_library(lock lock.c)
target_include_directories(lock PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
sisd_add_harness(lock SOURCES acquire_harness.c try_harness.c)

# It gets the library's plan too, for the function that lock.h inlines.
add_executable(counter counter.c)
target_link_libraries(counter PRIVATE lock Threads::Threads)
sisd_fence_target(counter)
