sisd_add_library(SisdIR
  Fence.cpp
  Program.cpp)
