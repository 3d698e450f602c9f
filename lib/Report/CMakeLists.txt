sisd_add_library(SisdReport
  Json.cpp
  OutputFile.cpp
  Progress.cpp
  Report.cpp
  SiteNamer.cpp
  Text.cpp
  WitnessTable.cpp
  LINK SisdIR SisdOptions SisdSupport)
