add_subdirectory(fuzz)
add_subdirectory(unit)

# lit runs every suite, the unit tests included: `ninja check`, or
# `lit build/test/<folder>` for one.
configure_file(lit.site.cfg.in lit.site.cfg @ONLY)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_file(SISD_LIT NAMES lit.py lit PATHS ${LLVM_INSTALL_PREFIX}
  PATH_SUFFIXES build/utils/lit bin NO_DEFAULT_PATH REQUIRED)
add_custom_target(check
  COMMAND Python3::Interpreter ${SISD_LIT}
          -sv --show-unsupported ${CMAKE_CURRENT_BINARY_DIR}
          --output ${CMAKE_CURRENT_BINARY_DIR}/results.json
  USES_TERMINAL)
add_dependencies(check product sisd-fuzzers sisd-unit-tests)
