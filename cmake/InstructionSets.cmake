# The instruction sets to build, slowest first, and their flags. cpp/src/isa.cpp chooses at run time.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TURBORX_X86_64)

set(TURBORX_ISAS baseline)
if(TURBORX_X86_64)
  list(APPEND TURBORX_ISAS avx2 avx512)
  set(TURBORX_FLAGS_baseline -msse4.2)
  set(TURBORX_FLAGS_avx2 -mavx2 -mfma)
  set(TURBORX_FLAGS_avx512 -mavx512bw -mavx512dq -mavx512vl)
endif()
