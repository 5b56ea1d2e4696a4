add_library(test_main OBJECT main.cpp)

function(add_core_test name source isa)
  add_executable(${name} $<TARGET_OBJECTS:test_main> ${source})
  target_link_libraries(${name} PRIVATE turborx::turborx)
  add_test(NAME ${name} COMMAND ${name} ${isa})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

foreach(isa IN LISTS TURBORX_ISAS)
  add_core_test(num_${isa} num.cpp ${isa})
  target_compile_options(num_${isa} PRIVATE ${TURBORX_FLAGS_${isa}})
endforeach()
add_core_test(links links.cpp baseline)
