# The runtime lives in the user's process. So it takes nothing from LLVM, has a
# private copy of the C++ library, and exports no C++ name.
add_library(SisdSim SHARED
  Arena.cpp
  Caches.cpp
  Chaos.cpp
  Context.cpp
  Fences.cpp
  Machine.cpp
  Memory.cpp
  Network.cpp
  Output.cpp
  Races.cpp
  Report.cpp
  Scheduler.cpp
  Settings.cpp
  Settling.cpp
  StaleReads.cpp
  Updates.cpp
  Watchdog.cpp
  Entry/Atomics.cpp
  Entry/C11Threads.cpp
  Entry/Heap.cpp
  Entry/Hooks.cpp
  Entry/Loader.cpp
  Entry/Locks.cpp
  Entry/Once.cpp
  Entry/Process.cpp
  Entry/Processors.cpp
  Entry/Results.cpp
  Entry/Strings.cpp
  Entry/Threads.cpp
  Entry/Time.cpp
  Entry/Waits.cpp)
target_include_directories(SisdSim PRIVATE
  ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
# The program's exceptions pass through `pthread_once`.
target_compile_options(SisdSim PRIVATE
  -Wall -Wextra -fexceptions -fno-rtti -ffunction-sections -fdata-sections
  -ftls-model=initial-exec -U_FORTIFY_SOURCE $<$<BOOL:${SISD_WERROR}>:-Werror>)
target_link_options(SisdSim PRIVATE -static-libstdc++
  LINKER:--gc-sections LINKER:--exclude-libs=ALL LINKER:--as-needed
  LINKER:-z,defs LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/Exports.map)
target_link_libraries(SisdSim PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(SisdSim PROPERTIES
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/Exports.map)
