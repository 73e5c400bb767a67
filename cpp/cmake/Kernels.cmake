# The same sources, compiled once for each instruction set. dispatch.cpp chooses at run time.
function(tarma_add_kernels name lanes)
  set(target tarma_kernels_${name})
  add_library(${target} OBJECT ${kernel_sources})
  target_include_directories(${target} PRIVATE src)
  tarma_configure(${target} fast)
  target_compile_definitions(${target} PRIVATE
    TARMA_LANES=${lanes} TARMA_KERNELS=${name}_kernels TARMA_INSTRUCTION_SET="${name}")
  tarma_gnu_options(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_sources(tarma PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

if(MSVC AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  message(STATUS "tarma: MSVC has no vector extensions. clang-cl builds much faster kernels")
  tarma_add_kernels(baseline 1)
  return()
endif()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "cstddef" TARMA_TARGETS_X86_64)
set(wide_kernels ${TARMA_TARGETS_X86_64})
set(avx -mavx2 -mfma)

# On Windows GCC aligns the stack to 16 bytes only, yet moves AVX data there as if it were aligned
# (GCC bug 54412). The assembler can make those moves unaligned, from binutils 2.38 on.
if(wide_kernels AND (WIN32 OR CYGWIN) AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move TARMA_HAS_UNALIGNED_MOVES)
  set(wide_kernels ${TARMA_HAS_UNALIGNED_MOVES})
  list(APPEND avx -Wa,-muse-unaligned-vector-move -fno-lto)
endif()

if(wide_kernels)
  tarma_add_kernels(avx512 8 ${avx} -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512)
  tarma_add_kernels(avx2 4 ${avx})
  target_compile_definitions(tarma PRIVATE TARMA_X86_KERNELS)
endif()
tarma_add_kernels(baseline 2)
