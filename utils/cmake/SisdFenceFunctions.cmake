# sisd_fence_target() and sisd_add_harness(). docs/install.md describes them.
#
#   sources ─► bitcode ─┐
#   harnesses ─► bitcode ┴─► plan ─► stamp header ─► the fenced targets' objects
#
# A fenced object includes its target's stamp header, which holds a hash of the
# plans and the plugin. So a build tool or a compiler cache renews the object
# just when one of those changes. Each generated file has one target that makes
# it, which keeps parallel builds apart.
include_guard(GLOBAL)
cmake_policy(VERSION 3.25)

function(_sisd_check_call function target)
  if(NOT TARGET ${target})
    message(FATAL_ERROR "${function}: there is no target '${target}'")
  endif()
  get_target_property(imported ${target} IMPORTED)
  if(imported)
    message(FATAL_ERROR "${function}: '${target}' is not built by this project")
  endif()
  if(DEFINED ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR
      "${function}: unexpected arguments: ${ARG_UNPARSED_ARGUMENTS}")
  endif()
endfunction()

function(_sisd_resolve_alias variable)
  get_target_property(real ${${variable}} ALIASED_TARGET)
  if(real)
    set(${variable} ${real} PARENT_SCOPE)
  endif()
endfunction()

# Makes the paths in the list `variable` absolute.
function(_sisd_make_absolute variable base)
  set(result)
  foreach(path IN LISTS ${variable})
    if(NOT path MATCHES "^\\$<")
      cmake_path(ABSOLUTE_PATH path BASE_DIRECTORY "${base}" NORMALIZE)
    endif()
    list(APPEND result "${path}")
  endforeach()
  set(${variable} "${result}" PARENT_SCOPE)
endfunction()

# Fails unless the plugin can be loaded into the compilers that `target` needs.
function(_sisd_check_compilers target)
  get_target_property(major SisdFence::Plugin SISD_LLVM_MAJOR)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  set(C_files "\\.c(;|>|$)")
  set(CXX_files "\\.(cc|cpp|cxx|C)(;|>|$)")
  set(C_compiler clang-${major})
  set(CXX_compiler clang++-${major})
  foreach(language C CXX)
    set(found
      "${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}")
    if(sources MATCHES "${${language}_files}" AND
       NOT found MATCHES "^Clang ${major}\\.")
      message(FATAL_ERROR "SisdFence was built for Clang ${major}, but "
        "'${target}' would be compiled by ${found}. Configure a new build "
        "folder with -DCMAKE_${language}_COMPILER=${${language}_compiler}")
    endif()
  endforeach()
endfunction()

# sisd_fence_target(<target> [PLANS <file>...] [OPTIONS <name>=<value>...])
function(sisd_fence_target target)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "PLANS;OPTIONS")
  _sisd_check_call(sisd_fence_target ${target})
  _sisd_resolve_alias(target)
  _sisd_check_compilers(${target})
  _sisd_make_absolute(ARG_PLANS "${CMAKE_CURRENT_SOURCE_DIR}")
  list(TRANSFORM ARG_OPTIONS REPLACE "^--" "")
  set_property(TARGET ${target} APPEND PROPERTY SISD_PLANS ${ARG_PLANS})
  set_property(TARGET ${target} APPEND PROPERTY SISD_OPTIONS ${ARG_OPTIONS})
  set_property(TARGET ${target} APPEND PROPERTY INCLUDE_DIRECTORIES
    $<TARGET_PROPERTY:SisdFence::Headers,INTERFACE_INCLUDE_DIRECTORIES>)

  # What a target links is known only when the whole project has been read.
  # Deferring twice puts this after the harnesses of the top folder.
  get_property(started GLOBAL PROPERTY SISD_FENCED_TARGETS SET)
  set_property(GLOBAL APPEND PROPERTY SISD_FENCED_TARGETS ${target})
  if(NOT started)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}"
      CALL cmake_language DEFER CALL _sisd_fence_all)
  endif()
endfunction()

# sisd_add_harness(<library> SOURCES <file>... [ONLY <glob>...]
#                  [LIBRARIES <target>...] [OPTIONS <name>=<value>...])
function(sisd_add_harness library)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;ONLY;LIBRARIES;OPTIONS")
  _sisd_check_call(sisd_add_harness ${library})
  _sisd_resolve_alias(library)
  if(NOT DEFINED ARG_SOURCES)
    message(FATAL_ERROR "sisd_add_harness: SOURCES must name a harness")
  endif()
  if(TARGET ${library}-plan)
    message(FATAL_ERROR "sisd_add_harness: there is a target '${library}-plan' "
      "already. All harnesses of a library must be added in one folder")
  endif()
  _sisd_make_absolute(ARG_SOURCES "${CMAKE_CURRENT_SOURCE_DIR}")
  list(TRANSFORM ARG_ONLY PREPEND only=)
  list(TRANSFORM ARG_OPTIONS REPLACE "^--" "")

  get_property(started TARGET ${library} PROPERTY SISD_HARNESS_SOURCES SET)
  list(APPEND ARG_OPTIONS ${ARG_ONLY})
  foreach(list SOURCES LIBRARIES OPTIONS)
    set_property(TARGET ${library} APPEND PROPERTY SISD_HARNESS_${list}
      ${ARG_${list}})
  endforeach()
  if(NOT started)
    set(plan "${CMAKE_CURRENT_BINARY_DIR}/${library}.plan")
    set_property(TARGET ${library} PROPERTY SISD_PLAN "${plan}")
    sisd_fence_target(${library} PLANS "${plan}")
    cmake_language(EVAL CODE
      "cmake_language(DEFER CALL _sisd_add_plan [[${library}]])")
  endif()
endfunction()

# Adds the object library `name`, whose objects are the unoptimised bitcode of
# `sources`. They are compiled as `like` is, or with the `prefix` INTERFACE_ as
# its users are. Linking to `like` would make a cycle.
# With -femit-all-decls, a plan can list the inline functions that nothing uses.
function(_sisd_add_bitcode name like prefix sources)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${sources})
  _sisd_check_compilers(${name})
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_FEATURES)
    set_property(TARGET ${name} APPEND PROPERTY ${property}
      $<TARGET_PROPERTY:${like},${prefix}${property}>)
  endforeach()
  foreach(property C_STANDARD C_EXTENSIONS CXX_STANDARD CXX_EXTENSIONS
                   COMPILE_FLAGS)
    get_property(value TARGET ${like} PROPERTY ${property})
    if(NOT "${value}" STREQUAL "")
      set_property(TARGET ${name} PROPERTY ${property} "${value}")
    endif()
  endforeach()
  get_target_property(type ${like} TYPE)
  if(prefix STREQUAL "" AND type MATCHES "^(SHARED|MODULE)_LIBRARY$")
    get_target_property(symbol ${like} DEFINE_SYMBOL)
    if(symbol STREQUAL "symbol-NOTFOUND")
      string(MAKE_C_IDENTIFIER "${like}_EXPORTS" symbol)
    endif()
    target_compile_definitions(${name} PRIVATE ${symbol})
  endif()
  set(options $<TARGET_PROPERTY:${like},${prefix}COMPILE_OPTIONS>)
  target_compile_options(${name} PRIVATE
    "$<FILTER:${options},EXCLUDE,sisd-stamp|SisdFence.so|-sisd-[a-z-]+(=|\")>"
    -emit-llvm -g -fstandalone-debug -femit-all-decls -fno-discard-value-names
    "SHELL:-Xclang -disable-llvm-passes")
  # An unused function of clang 19's <immintrin.h> does not compile without it.
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    target_compile_options(${name} PRIVATE -mamx-int8)
  endif()
  target_include_directories(${name} PRIVATE
    $<TARGET_PROPERTY:SisdFence::Headers,INTERFACE_INCLUDE_DIRECTORIES>)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF
    INTERPROCEDURAL_OPTIMIZATION OFF EXPORT_COMPILE_COMMANDS OFF)
  get_property(needed TARGET ${like} PROPERTY MANUALLY_ADDED_DEPENDENCIES)
  if(needed)
    add_dependencies(${name} ${needed})
  endif()
endfunction()

function(_sisd_add_plan library)
  foreach(list SOURCES LIBRARIES OPTIONS)
    get_property(${list} TARGET ${library} PROPERTY SISD_HARNESS_${list})
  endforeach()
  set(parts ${library}-sisd-harness)
  _sisd_add_bitcode(${parts} ${library} INTERFACE_ "${SOURCES}")
  target_compile_options(${parts} PRIVATE -UNDEBUG)
  target_include_directories(${parts} PRIVATE
    $<TARGET_PROPERTY:${library},INCLUDE_DIRECTORIES>)

  set(names)
  list(PREPEND LIBRARIES ${library})
  list(REMOVE_DUPLICATES LIBRARIES)
  foreach(part IN LISTS LIBRARIES)
    _sisd_check_call(sisd_add_harness ${part})
    _sisd_resolve_alias(part)
    get_target_property(type ${part} TYPE)
    if(NOT type STREQUAL INTERFACE_LIBRARY)
      get_target_property(sources ${part} SOURCES)
      get_target_property(folder ${part} SOURCE_DIR)
      _sisd_make_absolute(sources "${folder}")
      _sisd_add_bitcode(${library}-sisd-${part} ${part} "" "${sources}")
      list(APPEND parts ${library}-sisd-${part})
      list(TRANSFORM sources REPLACE ".*/" "")
      list(APPEND names ${sources})
    endif()
  endforeach()

  # No fence may go into a harness: no other program would have it.
  foreach(source IN LISTS SOURCES)
    cmake_path(GET source FILENAME name)
    set(folders "")
    if(name IN_LIST names)
      string(REGEX MATCH "[^/]*/[^/]*$" name "${source}")
      set(folders "*")
    endif()
    string(REGEX REPLACE "([][*?{}\\\\])" "\\\\\\1" name "${name}")
    list(APPEND OPTIONS "only=!${folders}${name}")
  endforeach()
  list(TRANSFORM OPTIONS PREPEND --)
  list(TRANSFORM parts REPLACE ".+" "$<TARGET_OBJECTS:\\0>"
    OUTPUT_VARIABLE objects)
  get_target_property(plan ${library} SISD_PLAN)
  add_custom_command(OUTPUT "${plan}"
    COMMAND SisdFence::Tool synth ${objects} ${OPTIONS} "--plan-out=${plan}"
    DEPENDS ${objects} SisdFence::Tool
    COMMENT "Verifying ${library} with its harnesses"
    COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${library}-plan ALL DEPENDS "${plan}")
  add_dependencies(${library}-plan ${parts})
endfunction()

# Sets `result` to `target` and the targets whose headers it may include.
function(_sisd_visible_targets target result)
  set(found ${target})
  get_property(pending TARGET ${target} PROPERTY LINK_LIBRARIES)
  while(NOT "${pending}" STREQUAL "")
    list(POP_FRONT pending item)
    if(item MATCHES "^\\$<LINK_ONLY:")
      continue()
    endif()
    # A link that has a condition counts whether that holds or not.
    if(item MATCHES "\\$<|>")
      set(unlinked "LINK_ONLY|TARGET_EXISTS|TARGET_PROPERTY|CONFIG|BOOL|STREQUAL")
      string(REGEX REPLACE "\\$<(${unlinked}):[^<>]*>" "" item "${item}")
      string(REGEX REPLACE "\\$<[A-Za-z0-9_]*:?|>:?|," ";" item "${item}")
      list(APPEND pending ${item})
    elseif(TARGET "${item}")
      _sisd_resolve_alias(item)
      if(NOT item IN_LIST found)
        list(APPEND found ${item})
        get_property(more TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
        list(APPEND pending ${more})
      endif()
    endif()
  endwhile()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

function(_sisd_fence target)
  set(stamp "${CMAKE_BINARY_DIR}/CMakeFiles/sisd-stamps/${target}")
  set(plugin $<TARGET_FILE:SisdFence::Plugin>)
  set(plans)
  set(provers)
  _sisd_visible_targets(${target} visible)
  foreach(library IN LISTS visible)
    get_property(more TARGET ${library} PROPERTY SISD_PLANS)
    list(APPEND plans ${more})
    get_property(proved TARGET ${library} PROPERTY SISD_PLAN SET)
    if(proved)
      list(APPEND provers ${library}-plan)
    endif()
  endforeach()
  list(REMOVE_DUPLICATES plans)

  get_property(options TARGET ${target} PROPERTY SISD_OPTIONS)
  set(lists ${options})
  list(FILTER lists INCLUDE REGEX "^(racy|profile|plan)=/")
  list(TRANSFORM lists REPLACE "^[a-z]+=" "")
  add_custom_command(OUTPUT "${stamp}.done" BYPRODUCTS "${stamp}.h"
    COMMAND ${CMAKE_COMMAND}
            -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/SisdFenceStamp.cmake"
            -- "${stamp}" ${plugin} ${plans} ${lists}
    DEPENDS SisdFence::Plugin ${plugin} ${plans} ${lists}
    COMMENT "Noting what the fences of ${target} depend on"
    VERBATIM)
  add_custom_target(${target}-sisd-stamp DEPENDS "${stamp}.done")
  add_dependencies(${target} ${target}-sisd-stamp)
  if(provers)
    add_dependencies(${target}-sisd-stamp ${provers})
  endif()

  if("lower=sim" IN_LIST options)
    foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
      set_property(TARGET ${target} APPEND PROPERTY ${property} SisdFence::Simulator)
    endforeach()
  endif()
  # Clang 19 knows a plugin's options only if -fplugin= has loaded it.
  set(flags -fpass-plugin=${plugin} -fplugin=${plugin} "-include${stamp}.h")
  list(TRANSFORM plans PREPEND plan=)
  foreach(option IN LISTS plans options)
    string(REGEX REPLACE "([\"\\\\])" "\\\\\\1" option "${option}")
    string(REPLACE ">" "$<ANGLE-R>" option "${option}")
    list(APPEND flags "SHELL:-mllvm \"-sisd-${option}\"")
  endforeach()
  list(TRANSFORM flags REPLACE ".+" "$<$<COMPILE_LANGUAGE:C,CXX>:\\0>")
  target_compile_options(${target} PRIVATE ${flags})
endfunction()

function(_sisd_fence_all)
  get_property(targets GLOBAL PROPERTY SISD_FENCED_TARGETS)
  list(REMOVE_DUPLICATES targets)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(NOT type STREQUAL INTERFACE_LIBRARY)
      _sisd_fence(${target})
    endif()
  endforeach()
endfunction()
