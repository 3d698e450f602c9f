# What find_package(SisdFence) reads. Every path is relative to this file.
if(CMAKE_VERSION VERSION_LESS 3.25)
  set(SisdFence_FOUND FALSE)
  set(SisdFence_NOT_FOUND_MESSAGE "SisdFence needs CMake 3.25 or later")
  return()
endif()

# The functions finish their work in the top folder, which must see the targets.
if(NOT TARGET SisdFence::Plugin)
  include("${CMAKE_CURRENT_LIST_DIR}/SisdFenceTargets.cmake")
  set_target_properties(SisdFence::Headers SisdFence::Plugin SisdFence::Tool
    PROPERTIES IMPORTED_GLOBAL TRUE)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/SisdFenceFunctions.cmake")
