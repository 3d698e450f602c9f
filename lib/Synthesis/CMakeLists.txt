sisd_add_library(SisdSynthesis
  FenceMenu.cpp
  HittingSets.cpp
  Synthesis.cpp
  LINK SisdChecker)
