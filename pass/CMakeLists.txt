sisd_add_library(SisdWorkflow
  Speculation.cpp
  Validation.cpp
  Workflow.cpp
  Insertion/Atomics.cpp
  Insertion/FenceWriter.cpp
  Insertion/GivenFences.cpp
  Insertion/Insertion.cpp
  Insertion/Linkage.cpp
  Insertion/Lowering.cpp
  Insertion/Stripping.cpp
  Insertion/SyncWrites.cpp
  Insertion/WideAtomics.cpp
  Insertion/WordLoop.cpp
  Sim/Accesses.cpp
  Sim/Instrument.cpp
  Sim/LightHooks.cpp
  Sim/Prepare.cpp
  Sim/Runtime.cpp
  LINK SisdLLVM SisdReport SisdSynthesis)
target_include_directories(SisdWorkflow PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

sisd_add_library(SisdStrategy
  Strategy.cpp
  Static/Accessors.cpp
  Static/Aggregates.cpp
  Static/Events.cpp
  Static/Fields.cpp
  Static/FlowGraph.cpp
  Static/FormalFlow.cpp
  Static/FunctionFlow.cpp
  Static/LibraryCalls.cpp
  Static/LibraryNames.cpp
  Static/LinkTime.cpp
  Static/Listed.cpp
  Static/Marks.cpp
  Static/MinCut.cpp
  Static/Names.cpp
  Static/Placement.cpp
  Static/Privacy.cpp
  Static/RacyList.cpp
  Static/Remainder.cpp
  Static/Static.cpp
  LINK SisdWorkflow)

add_subdirectory(Plan)

# The plugin is linked in two steps, so that its references to LLVM can be made
# weak in between; HostGuard.cpp says why. The first yields one object file.
add_executable(SisdFenceParts
  Diagnostics.cpp
  Passes.cpp
  Plugin.cpp
  ReportNames.cpp)
target_link_libraries(SisdFenceParts PRIVATE SisdPlanning SisdText)
target_link_options(SisdFenceParts PRIVATE -r -nostdlib)
target_compile_options(SisdFenceParts PRIVATE -fPIC)
set_target_properties(SisdFenceParts PROPERTIES
  POSITION_INDEPENDENT_CODE OFF
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# GNU's objcopy, because LLVM's leaves undefined symbols as they are.
find_program(SISD_OBJCOPY objcopy REQUIRED)
add_custom_command(OUTPUT WeakParts.o
  COMMAND ${SISD_OBJCOPY} --wildcard --weaken-symbol=*4llvm*
          --weaken-symbol=LLVM* $<TARGET_FILE:SisdFenceParts> WeakParts.o
  DEPENDS SisdFenceParts
  VERBATIM)

add_library(SisdFence MODULE HostGuard.cpp WeakParts.o)
target_link_libraries(SisdFence PRIVATE SisdBase ${CMAKE_DL_LIBS})
target_link_options(SisdFence PRIVATE LINKER:--gc-sections)
set_target_properties(SisdFence PROPERTIES PREFIX "")
