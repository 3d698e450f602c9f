# The library models. They are compiled by the clang that matches the LLVM we
# build for, linked into one bitcode file, and embedded in SisdModels.
set(models
  Atomics.c
  Attributes.c
  C11Threads.c
  Characters.c
  Exceptions.c
  Exit.c
  Format.c
  Heap.c
  Keys.c
  Mutex.c
  New.cpp
  Numbers.c
  Output.c
  ReadWriteLock.c
  Statics.c
  Strings.c
  System.c
  Threads.c
  Verifier.c
  Waits.c
)

find_program(SISD_MODEL_CLANG clang
  PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH REQUIRED)
find_program(SISD_MODEL_LINKER llvm-link
  PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH REQUIRED)

# Without optimisation a model makes just the accesses that it spells out.
set(flags -O0 -fno-builtin -fexceptions -fno-stack-protector -D_GNU_SOURCE
  -Wall -Wextra -Wno-unused-parameter)
if(SISD_WERROR)
  list(APPEND flags -Werror)
endif()

foreach(model IN LISTS models)
  set(standard -std=gnu17)
  if(model MATCHES "\\.cpp$")
    set(standard -std=gnu++20)
  endif()
  add_custom_command(OUTPUT ${model}.bc
    COMMAND ${SISD_MODEL_CLANG} ${standard} ${flags} -emit-llvm -c
            ${CMAKE_CURRENT_SOURCE_DIR}/${model} -MD -MF ${model}.d
            -o ${CMAKE_CURRENT_BINARY_DIR}/${model}.bc
    DEPENDS ${model}
    DEPFILE ${model}.d
    COMMENT "Compiling the models in ${model}")
  list(APPEND parts ${model}.bc)
endforeach()

set(bitcode ${CMAKE_CURRENT_BINARY_DIR}/Models.bc)
add_custom_command(OUTPUT ${bitcode}
  COMMAND ${SISD_MODEL_LINKER} ${parts} -o ${bitcode}
  DEPENDS ${parts}
  COMMENT "Linking the models")

enable_language(ASM)
add_library(SisdModels STATIC Embed.S)
set_source_files_properties(Embed.S PROPERTIES
  OBJECT_DEPENDS ${bitcode}
  COMPILE_DEFINITIONS SISD_MODELS_FILE="${bitcode}")
