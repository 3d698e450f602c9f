add_subdirectory(unit)

# lit runs every suite, the unit tests included: `ninja check`, or
# `lit build/test/<folder>` for one.
configure_file(lit.site.cfg.in lit.site.cfg @ONLY)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_custom_target(check
  COMMAND Python3::Interpreter ${LLVM_INSTALL_PREFIX}/build/utils/lit/lit.py
          -sv --show-unsupported ${CMAKE_CURRENT_BINARY_DIR}
          --output ${CMAKE_CURRENT_BINARY_DIR}/results.json
  USES_TERMINAL)
add_dependencies(check SisdFence sisd-fence sisd-unit-tests)
