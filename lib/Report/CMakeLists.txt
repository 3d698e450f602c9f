sisd_add_library(SisdReport
  Html.cpp
  Json.cpp
  OutputFile.cpp
  Picture.cpp
  Progress.cpp
  Report.cpp
  ReportFiles.cpp
  Sarif.cpp
  SiteNamer.cpp
  SourceFiles.cpp
  Text.cpp
  Vacuity.cpp
  WitnessTable.cpp
  LINK SisdIR SisdOptions SisdSupport SisdSynthesis)

# The page, with its style and scripts inside it, as one string literal. Its
# content security policy forbids it to load anything.
foreach(part page.html page.css machine.js page.js)
  string(MAKE_C_IDENTIFIER ${part} variable)
  file(READ Page/${part} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Page/${part})
endforeach()
string(CONFIGURE "${page_html}" page @ONLY)
file(CONFIGURE OUTPUT Page.inc CONTENT "R\"page(@page@)page\"\n" @ONLY)
target_include_directories(SisdReport PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
