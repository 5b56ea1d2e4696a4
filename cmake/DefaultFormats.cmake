# Turns the default preset into C++ initialisers, so that there is one table of word lengths.
set(preset "${PROJECT_SOURCE_DIR}/python/turborx/presets/default.toml")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${preset}")
set(signal "^([a-z_.]+) = { word = ([0-9]+), fraction = ([0-9]+), signed = ([a-z]+) }$")
file(STRINGS "${preset}" formats REGEX "${signal}")
list(TRANSFORM formats REPLACE "${signal}" "{\"\\1\", \\2, \\3, \\4},")
list(JOIN formats "\n" formats)
file(CONFIGURE OUTPUT generated/default_formats.inc CONTENT "${formats}\n")
