# What find_package(SisdFence) reads. Every path is relative to this file.
if(CMAKE_VERSION VERSION_LESS 3.25)
  set(SisdFence_FOUND FALSE)
  set(SisdFence_NOT_FOUND_MESSAGE "SisdFence needs CMake 3.25 or later")
  return()
endif()

# The functions finish their work in the top folder, which must see the targets.
if(NOT TARGET SisdFence::Plugin)
  include("${CMAKE_CURRENT_LIST_DIR}/SisdFenceTargets.cmake")
  foreach(sisd_target Headers Plugin Simulator Tool)
    if(TARGET SisdFence::${sisd_target})
      set_property(TARGET SisdFence::${sisd_target} PROPERTY IMPORTED_GLOBAL TRUE)
    endif()
  endforeach()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/SisdFenceFunctions.cmake")
