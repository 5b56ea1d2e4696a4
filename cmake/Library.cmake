# The C++ library and its CMake package: find_package(turborx), then link turborx::turborx.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Shared, because an archive would not keep the order of the objects.
add_library(turborx SHARED ${core_objects})
add_library(turborx::turborx ALIAS turborx)
find_package(Threads REQUIRED)
target_link_libraries(turborx PRIVATE Threads::Threads)
target_compile_features(turborx PUBLIC cxx_std_20)
target_include_directories(turborx PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(turborx PROPERTIES LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION})

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/turborx")
write_basic_package_version_file(turborxConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS turborx EXPORT turborx)
install(DIRECTORY cpp/include/turborx TYPE INCLUDE)
install(EXPORT turborx NAMESPACE turborx:: FILE turborxConfig.cmake DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/turborxConfigVersion.cmake" DESTINATION "${package_dir}")
