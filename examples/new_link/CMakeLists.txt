# Builds the link as a Python module of its own, without building the other links.
cmake_minimum_required(VERSION 3.20)
project(rayleigh LANGUAGES CXX)

set(TURBORX_SOURCE "${PROJECT_SOURCE_DIR}/../.." CACHE PATH "The clone that turborx was installed from")
add_subdirectory("${TURBORX_SOURCE}" turborx EXCLUDE_FROM_ALL)
set_target_properties(turborx_common PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3 CONFIG REQUIRED HINTS "${Python_SITELIB}")

set(decoder "${TURBORX_SOURCE}/cpp/src/isa/ldpc.cpp")
pybind11_add_module(_rayleigh NO_EXTRAS binding.cpp instantiation.cpp "${decoder}")
target_compile_features(_rayleigh PRIVATE cxx_std_20)
target_compile_options(_rayleigh PRIVATE $<TARGET_PROPERTY:turborx_baseline,COMPILE_OPTIONS> -O1)
target_include_directories(_rayleigh PRIVATE "${TURBORX_SOURCE}/cpp/include")
target_link_libraries(_rayleigh PRIVATE turborx_common)

# Python then finds the module beside the script.
configure_file(rayleigh.py rayleigh.py COPYONLY)
