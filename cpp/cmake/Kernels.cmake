# The same sources, compiled once for each instruction set. dispatch.cpp chooses at run time.
function(tarma_add_kernels name lanes)
  set(target tarma_kernels_${name})
  add_library(${target} OBJECT ${kernel_sources})
  target_include_directories(${target} PRIVATE src)
  tarma_configure(${target} fast)
  target_compile_definitions(${target} PRIVATE
    TARMA_LANES=${lanes} TARMA_KERNELS=${name}_kernels TARMA_INSTRUCTION_SET="${name}")
  target_compile_options(${target} PRIVATE ${ARGN})
  set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_sources(tarma PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

if(MSVC)
  tarma_add_kernels(baseline 1) # it has no vector extensions
  return()
endif()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "cstddef" TARMA_TARGETS_X86_64)
if(TARMA_TARGETS_X86_64)
  tarma_add_kernels(avx512 8 -mavx512f -mavx512dq -mavx512vl -mavx2 -mfma -mprefer-vector-width=512)
  tarma_add_kernels(avx2 4 -mavx2 -mfma)
  target_compile_definitions(tarma PRIVATE TARMA_X86_KERNELS)
endif()
tarma_add_kernels(baseline 2)
