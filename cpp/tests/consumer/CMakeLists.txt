# A user's project, built against the installed library.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)
find_package(turborx REQUIRED)
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE turborx::turborx)
