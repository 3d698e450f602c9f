# A shared library, and links to it by way of generator expressions.
cmake_minimum_required(VERSION 3.25)
project(Links LANGUAGES C)
find_package(SisdFence REQUIRED)

add_library(my-lock SHARED ${EXAMPLE}/lock.c)
sisd_add_harness(my-lock SOURCES ${EXAMPLE}/acquire_harness.c)

function(add_user name link)
  add_executable(${name} ${EXAMPLE}/counter.c)
  target_link_libraries(${name} PRIVATE "${link}")
  sisd_fence_target(${name})
endfunction()
add_user(whole "$<LINK_LIBRARY:WHOLE_ARCHIVE,my-lock>")
add_user(either "$<IF:$<CONFIG:Debug>,m,my-lock>")
add_user(maybe "$<$<NOT:$<CONFIG:Debug>>:m;my-lock>")
add_user(apart "$<$<TARGET_EXISTS:my-lock>:m>")
