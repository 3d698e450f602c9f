sisd_add_library(SisdSynthesis
  FenceMenu.cpp
  HittingSets.cpp
  Jury.cpp
  Synthesis.cpp
  LINK SisdChecker)
