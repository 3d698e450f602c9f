sisd_add_library(SisdOptions
  Options.cpp
  OptionTable.cpp
  LINK SisdSupport SisdSynthesis)
