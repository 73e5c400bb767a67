# The flags of all our C++. `contraction` says whether multiply-adds may be fused: only the kernels
# allow it, so that everything else gives the same digits on every processor.
function(tarma_configure target contraction)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)
  if(MSVC)
    return()
  endif()
  # NaN marks an unusable threshold, so a host's -ffast-math must not reach this code.
  target_compile_options(${target} PRIVATE
    -fno-fast-math -fno-math-errno -ffp-contract=${contraction} -Wall -Wextra)
  if(TARMA_SANITIZE)
    target_compile_definitions(${target} PRIVATE TARMA_SANITIZE _GLIBCXX_ASSERTIONS)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  else()
    # Also for a host that sets no build type, which would otherwise get unoptimised kernels.
    target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O3>)
  endif()
endfunction()
