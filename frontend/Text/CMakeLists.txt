sisd_add_library(SisdText
  Graphviz.cpp
  Lexer.cpp
  Names.cpp
  ParseExpr.cpp
  ParseStatement.cpp
  Parser.cpp
  Printer.cpp
  Sites.cpp
  Syntax.cpp
  LINK SisdIR SisdSupport)
target_include_directories(SisdText PUBLIC ${PROJECT_SOURCE_DIR}/frontend)
