# With -DSISD_FUZZ=ON, `ninja sisd-fuzzers` builds bin/sisd-fuzz-{sisd,rmm,plan}.
# They link sanitized copies of the readers, so the rest of the build is as ever.
option(SISD_FUZZ "Offer libFuzzer targets for the text readers" OFF)

if(NOT SISD_FUZZ)
  # The source is still compiled with the tests, and linted.
  add_library(sisd-fuzzers OBJECT Readers.cpp)
  target_link_libraries(sisd-fuzzers PRIVATE SisdPlan SisdRmm)
  target_compile_definitions(sisd-fuzzers PRIVATE SISD_FUZZ_READER="plan")
  target_compile_options(sisd-fuzzers PRIVATE -O0)
  return()
endif()

add_library(SisdFuzzing INTERFACE)
target_link_libraries(SisdFuzzing INTERFACE SisdBase)
target_include_directories(SisdFuzzing INTERFACE ${PROJECT_SOURCE_DIR}/frontend)
target_compile_options(SisdFuzzing INTERFACE
  -O1 -gline-tables-only -UNDEBUG -D_GLIBCXX_ASSERTIONS
  -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=vptr
  -fno-sanitize-recover=all)
target_link_options(SisdFuzzing INTERFACE
  -fsanitize=fuzzer,address,undefined LINKER:--gc-sections)

foreach(library SisdPlan SisdRmm SisdText SisdIR SisdSupport)
  get_target_property(sources ${library} SOURCES)
  get_target_property(folder ${library} SOURCE_DIR)
  list(TRANSFORM sources PREPEND ${folder}/)
  add_library(${library}Sanitized STATIC ${sources})
  target_link_libraries(${library}Sanitized PUBLIC SisdFuzzing)
  list(APPEND readers ${library}Sanitized)
endforeach()

add_custom_target(sisd-fuzzers)
foreach(reader sisd rmm plan)
  add_executable(sisd-fuzz-${reader} Readers.cpp)
  target_compile_definitions(sisd-fuzz-${reader} PRIVATE
    SISD_FUZZ_READER="${reader}")
  target_link_libraries(sisd-fuzz-${reader} PRIVATE ${readers} LLVMSupport)
  add_dependencies(sisd-fuzzers sisd-fuzz-${reader})
endforeach()
