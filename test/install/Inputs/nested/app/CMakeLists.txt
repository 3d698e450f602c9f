find_package(SisdFence REQUIRED)
add_executable(app app.cpp)
sisd_fence_target(app OPTIONS ${APP_OPTIONS})
target_link_libraries(app $<BUILD_INTERFACE:Nested::gate>)
