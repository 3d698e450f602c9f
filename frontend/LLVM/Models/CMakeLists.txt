# The library models. They are compiled by the clang that matches the LLVM we
# build for, linked into bitcode files, and embedded in SisdModels.
set(models
  Atomics.c
  Exceptions.c
  Exit.c
  Heap.c
  New.cpp
  Statics.c
  Strings.c
  Verifier.c
)
# These hold only where ../Platform.cpp knows the target's glibc.
set(glibc_models
  Attributes.c
  C11Threads.c
  Characters.c
  Format.c
  Keys.c
  Mutex.c
  Numbers.c
  Output.c
  ReadWriteLock.c
  Sleep.c
  System.c
  Threads.c
  UsableSize.c
  Waits.c
)
# Those of libstdc++ are a file of their own, which a C program never opens.
# String.cpp is first, so that its copies of inline functions are kept.
set(cxx_models
  Cxx/String.cpp
  Cxx/Errors.cpp
  Cxx/ExceptionPointer.cpp
  Cxx/Future.cpp
  Cxx/Hash.cpp
  Cxx/List.cpp
  Cxx/Streams.c
  Cxx/Thread.cpp
  Cxx/Tree.cpp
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

# Builds the file `bitcode` from the sources that follow.
function(sisd_link_models bitcode)
  foreach(model IN LISTS ARGN)
    set(standard -std=gnu17)
    if(model MATCHES "\\.cpp$")
      set(standard -std=gnu++20)
    endif()
    # The real strings do not tell operator delete the size.
    if(model STREQUAL "Cxx/String.cpp")
      list(APPEND standard -fno-sized-deallocation)
    endif()
    cmake_path(GET model FILENAME name)
    add_custom_command(OUTPUT ${name}.bc
      COMMAND ${SISD_MODEL_CLANG} ${standard} ${flags} -emit-llvm -c
              ${CMAKE_CURRENT_SOURCE_DIR}/${model} -MD -MF ${name}.d
              -o ${CMAKE_CURRENT_BINARY_DIR}/${name}.bc
      DEPENDS ${model}
      DEPFILE ${name}.d
      COMMENT "Compiling the models in ${model}")
    list(APPEND parts ${name}.bc)
  endforeach()
  add_custom_command(OUTPUT ${bitcode}
    COMMAND ${SISD_MODEL_LINKER} ${parts} -o ${bitcode}
    DEPENDS ${parts}
    COMMENT "Linking the models")
endfunction()

set(bitcode ${CMAKE_CURRENT_BINARY_DIR}/Models.bc)
set(glibc_bitcode ${CMAKE_CURRENT_BINARY_DIR}/GlibcModels.bc)
set(cxx_bitcode ${CMAKE_CURRENT_BINARY_DIR}/CxxModels.bc)
sisd_link_models(${bitcode} ${models})
sisd_link_models(${glibc_bitcode} ${glibc_models})
sisd_link_models(${cxx_bitcode} ${cxx_models})

enable_language(ASM)
add_library(SisdModels STATIC Embed.S)
set_property(SOURCE Embed.S PROPERTY OBJECT_DEPENDS
  ${bitcode} ${glibc_bitcode} ${cxx_bitcode})
set_property(SOURCE Embed.S PROPERTY COMPILE_DEFINITIONS
  SISD_MODELS_FILE="${bitcode}" SISD_GLIBC_MODELS_FILE="${glibc_bitcode}"
  SISD_CXX_MODELS_FILE="${cxx_bitcode}")
