sisd_add_library(SisdPlan
  PlanParser.cpp
  PlanPrinter.cpp
  LINK SisdIR SisdSupport)
