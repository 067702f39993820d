cmake_minimum_required(VERSION 3.18...4.1)
project(sfqed_cpp_example LANGUAGES CXX)

find_package(sfqed 0.1 REQUIRED)

add_executable(beyond_lcfa beyond_lcfa.cpp)
target_link_libraries(beyond_lcfa PRIVATE sfqed::sfqed)
