sisd_add_library(SisdPlanning
  Application.cpp
  Coverage.cpp
  Fingerprint.cpp
  Harness.cpp
  Matching.cpp
  Outline.cpp
  Placing.cpp
  Planning.cpp
  Recorder.cpp
  Scaffolding.cpp
  SharedSites.cpp
  LINK SisdPlan SisdStrategy)
