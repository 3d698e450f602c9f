sisd_add_library(SisdSupport
  InputError.cpp
  JsonFile.cpp
  TextFile.cpp)
