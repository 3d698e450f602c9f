add_executable(sisd-fence
  Fix.cpp
  Invocation.cpp
  Main.cpp
  PlanCommand.cpp)

# Loading libLLVM.so would take ten times as long as a small proof, and even
# relocations and libstdc++.so show. So: static, few components, no PIE.
llvm_map_components_to_libnames(llvm_libraries
  AsmParser BitReader BitWriter Linker ScalarOpts TransformUtils)
target_link_libraries(sisd-fence PRIVATE
  SisdClang SisdFix SisdPlanning SisdRmm SisdStrategy SisdText SisdWorkflow
  ${llvm_libraries})
target_link_options(sisd-fence PRIVATE
  -no-pie -static-libstdc++ -static-libgcc LINKER:--as-needed,--gc-sections)
