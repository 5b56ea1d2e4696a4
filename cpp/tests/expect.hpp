#pragma once

#include <source_location>

/// Reports the line if `holds` is false, and makes the program fail.
void expect(bool holds, std::source_location where = std::source_location::current());

/// Each test program defines this.
void run_tests();
