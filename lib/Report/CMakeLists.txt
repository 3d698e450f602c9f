sisd_add_library(SisdReport
  Json.cpp
  OutputFile.cpp
  Report.cpp
  SiteNamer.cpp
  Text.cpp
  WitnessTable.cpp
  LINK SisdIR SisdOptions SisdSupport)
