sisd_add_library(SisdIR
  Fence.cpp
  Operators.cpp
  Primitive.cpp
  Program.cpp
  Unspecified.cpp)
