sisd_add_library(SisdSynthesis
  HittingSets.cpp
  Synthesis.cpp
  LINK SisdChecker)
