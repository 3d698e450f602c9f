add_subdirectory(Support)
add_subdirectory(IR)
add_subdirectory(Options)
add_subdirectory(Report)
