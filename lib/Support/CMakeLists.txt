sisd_add_library(SisdSupport
  InputError.cpp
  TextFile.cpp)
