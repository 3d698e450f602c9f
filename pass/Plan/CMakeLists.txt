sisd_add_library(SisdPlanning
  Application.cpp
  Assertions.cpp
  Conditions.cpp
  Coverage.cpp
  Fingerprint.cpp
  Harness.cpp
  Matching.cpp
  Outline.cpp
  Placing.cpp
  Planning.cpp
  RacyWords.cpp
  Recorder.cpp
  Scaffolding.cpp
  SharedSites.cpp
  Signatures.cpp
  LINK SisdPlan SisdStrategy)
