# C++, a library that is all in a header, and targets in folders of their own.
cmake_minimum_required(VERSION 3.16)
project(Nested LANGUAGES CXX)
add_subdirectory(app)
add_subdirectory(gate)
