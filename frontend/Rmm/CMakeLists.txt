sisd_add_library(SisdRmm
  Automaton.cpp
  LowerProcess.cpp
  Lowering.cpp
  ParseExpr.cpp
  ParseLocked.cpp
  ParseStatement.cpp
  Parser.cpp
  Preprocessor.cpp
  Printer.cpp
  LINK SisdChecker SisdText)
