# cmake -DTOOL=... -DTEMPLATE=... -DOUTPUT=... -DVERSION=... -P ManPage.cmake
#
# Fills the man page's template with the commands and options of `--help`.
execute_process(COMMAND ${CMAKE_COMMAND} -E env --unset=SISD_FENCE_OPTIONS
  ${TOOL} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX REPLACE "\n      +" " " help "${help}")
string(REPLACE "\\" "\\e" help "${help}")

# Sets `result` to the entries under the line that starts with `heading`.
function(entries heading result)
  if(NOT help MATCHES "\n${heading}[^\n]*((\n  [^\n]*)+)")
    message(FATAL_ERROR "--help has no list of ${heading}")
  endif()
  string(REPLACE "  --help, --version" "" text "${CMAKE_MATCH_1}")
  string(REGEX REPLACE "\n  ([^ \n]+) +([^\n]*)" "\n.TP\n.B \\1\n\\\\&\\2"
    text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(STRIP "${text}" text)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

entries(Commands COMMANDS)
entries(Options OPTIONS)
configure_file(${TEMPLATE} ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
