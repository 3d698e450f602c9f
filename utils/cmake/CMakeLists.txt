# The targets and functions that other projects use, and how they are installed.
# An installed tree has the layout of the build folder, and can be moved.
add_library(SisdHeaders INTERFACE)
target_include_directories(SisdHeaders INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:include>)
configure_file(${PROJECT_SOURCE_DIR}/include/sisd.h
  ${PROJECT_BINARY_DIR}/include/sisd.h COPYONLY)

set_target_properties(SisdFence PROPERTIES
  SISD_LLVM_MAJOR ${LLVM_VERSION_MAJOR} EXPORT_PROPERTIES SISD_LLVM_MAJOR)
set_target_properties(SisdFence PROPERTIES EXPORT_NAME Plugin)
set_target_properties(SisdHeaders PROPERTIES EXPORT_NAME Headers)
set_target_properties(sisd-fence PROPERTIES EXPORT_NAME Tool)
add_library(SisdFence::Headers ALIAS SisdHeaders)
add_library(SisdFence::Plugin ALIAS SisdFence)
add_executable(SisdFence::Tool ALIAS sisd-fence)
if(TARGET SisdSim)
  set(simulator SisdSim)
  set_target_properties(SisdSim PROPERTIES EXPORT_NAME Simulator)
  add_library(SisdFence::Simulator ALIAS SisdSim)
endif()
include(SisdFenceFunctions.cmake)

if(NOT SISD_INSTALL)
  return()
endif()

set(man_page ${PROJECT_BINARY_DIR}/share/man/man1/sisd-fence.1)
add_custom_command(OUTPUT ${man_page}
  COMMAND ${CMAKE_COMMAND} -DTOOL=$<TARGET_FILE:sisd-fence> -DOUTPUT=${man_page}
          -DTEMPLATE=${CMAKE_CURRENT_SOURCE_DIR}/sisd-fence.1.in
          -DVERSION=${PROJECT_VERSION} -DLLVM=${LLVM_VERSION_MAJOR}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/ManPage.cmake
  DEPENDS sisd-fence ManPage.cmake sisd-fence.1.in
  COMMENT "Writing the man page"
  VERBATIM)

# All that is installed.
add_custom_target(product ALL DEPENDS ${man_page})
add_dependencies(product SisdFence sisd-fence ${simulator})

set(package lib/cmake/SisdFence)
install(TARGETS SisdFence SisdHeaders sisd-fence ${simulator}
  EXPORT SisdFenceTargets RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
install(EXPORT SisdFenceTargets NAMESPACE SisdFence:: DESTINATION ${package})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(SisdFenceConfigVersion.cmake
  COMPATIBILITY SameMinorVersion)
install(FILES SisdFenceConfig.cmake SisdFenceFunctions.cmake SisdFenceStamp.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/SisdFenceConfigVersion.cmake DESTINATION ${package})
install(FILES ${PROJECT_SOURCE_DIR}/include/sisd.h DESTINATION include)
install(FILES ${man_page} DESTINATION share/man/man1)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/sisd-fence)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/sisd-fence)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME sisd-fence)
set(CPACK_PACKAGE_CONTACT "SisdFence maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY
  "prover and optimal fence inserter for concurrent C and C++")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"A Clang plugin and a tool that model-check racy code for caches that
self-invalidate and self-downgrade, and insert the cheapest fences.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "cmake (>= 3.25), make | ninja-build, lld-${LLVM_VERSION_MAJOR}")
set(CPACK_STRIP_FILES ON)
# No binary links these two: the tool runs the one, and `fix` loads the other.
# dpkg-shlibdeps finds the rest.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "clang-${LLVM_VERSION_MAJOR}, libclang1-${LLVM_VERSION_MAJOR}")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
