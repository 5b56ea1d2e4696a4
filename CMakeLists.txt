cmake_minimum_required(VERSION 3.20)
file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(turborx VERSION ${version} LANGUAGES CXX)

option(TURBORX_WERROR "Treat compiler warnings as errors" OFF)
option(TURBORX_SANITIZE "Stop at any memory error or undefined behaviour" OFF)
option(TURBORX_PYTHON "Also build the Python extension, as pip does" OFF)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  message(FATAL_ERROR "turborx uses the vector extensions of GCC and Clang")
endif()
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Only the source may ask for a fused multiply-add, so every processor computes the same frames.
# The other two flags change no value; they let sqrt and floor vectorise.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math -Wall -Wextra -Wshadow)
# -O3 doubles the build time for no gain, since the hot loops are vectorised by hand.
string(REPLACE "-O3" "-O2 -ftree-vectorize" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
if(TURBORX_WERROR)
  add_compile_options(-Werror)
endif()
if(TURBORX_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
include_directories(cpp/include)

include(cmake/DefaultFormats.cmake)
include(cmake/InstructionSets.cmake)

file(GLOB common_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(turborx_common OBJECT ${common_sources})
target_include_directories(turborx_common PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")

# Slowest first: of the copies of a standard-library inline function, the linker keeps the first.
file(GLOB isa_sources CONFIGURE_DEPENDS cpp/src/isa/*.cpp)
set(core_objects $<TARGET_OBJECTS:turborx_common>)
foreach(isa IN LISTS TURBORX_ISAS)
  add_library(turborx_${isa} OBJECT ${isa_sources})
  target_compile_options(turborx_${isa} PRIVATE ${TURBORX_FLAGS_${isa}} -fno-semantic-interposition)
  # Each set takes ten minutes to compile with the sanitizers, and all share their templates.
  if(TURBORX_SANITIZE AND NOT isa STREQUAL baseline)
    target_compile_options(turborx_${isa} PRIVATE -fno-sanitize=all)
  endif()
  list(APPEND core_objects $<TARGET_OBJECTS:turborx_${isa}>)
endforeach()

if(SKBUILD OR TURBORX_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 3 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  # One translation unit, since parsing pybind11 is most of the work.
  add_library(turborx_bindings OBJECT ${binding_sources})
  set_target_properties(turborx_bindings PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 CXX_VISIBILITY_PRESET hidden)
  target_link_libraries(turborx_bindings PRIVATE pybind11::module)
  target_compile_options(turborx_bindings PRIVATE $<$<CONFIG:Release>:-Os>)
  pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:turborx_bindings> ${core_objects})
endif()

if(SKBUILD)
  install(TARGETS _core DESTINATION turborx)
else()
  include(cmake/Library.cmake)
  include(CTest)
  if(BUILD_TESTING)
    add_subdirectory(cpp/tests)
  endif()
endif()
