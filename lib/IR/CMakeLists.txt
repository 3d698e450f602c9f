sisd_add_library(SisdIR
  Fence.cpp
  Primitive.cpp
  Program.cpp)
