sisd_add_library(SisdSynthesis
  FenceMenu.cpp
  HittingSets.cpp
  Jury.cpp
  Profile.cpp
  Synthesis.cpp
  LINK SisdChecker SisdSupport)
