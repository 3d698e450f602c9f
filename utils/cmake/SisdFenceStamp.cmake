# cmake -P SisdFenceStamp.cmake -- STAMP FILE...
#
# Gives STAMP.h a hash of the files, unless it has that already, and touches
# STAMP.done. The hash is no comment, since a compiler cache would drop that.
math(EXPR last "${CMAKE_ARGC} - 1")
foreach(index RANGE 5 ${last})
  file(SHA256 "${CMAKE_ARGV${index}}" part)
  string(SHA256 hash "${hash}${part}")
endforeach()
file(CONFIGURE OUTPUT "${CMAKE_ARGV4}.h" CONTENT
  "#pragma clang system_header\ntypedef int sisd_stamp_${hash};\n")
file(TOUCH "${CMAKE_ARGV4}.done")
