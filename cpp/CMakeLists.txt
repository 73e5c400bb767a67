file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.cpp)
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS src/kernels/entry_*.cpp)
list(REMOVE_ITEM core_sources ${kernel_sources})

# Static, so that the symbols of the kernels and of Eigen stay inside whatever links it.
add_library(tarma STATIC ${core_sources})
add_library(tarma::tarma ALIAS tarma)
target_include_directories(tarma PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)

target_include_directories(tarma PRIVATE src)

# In a unity build each batch parses Eigen and instantiates its solvers anew, so there are only two.
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  list(LENGTH core_sources count)
  math(EXPR half "(${count} + 1) / 2")
  set_target_properties(tarma PROPERTIES UNITY_BUILD_BATCH_SIZE ${half})
endif()

include(cmake/Compiler.cmake)
tarma_configure(tarma off)

if(TARMA_SYSTEM_EIGEN)
  if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 REQUIRED NO_MODULE)
  endif()
  target_include_directories(tarma SYSTEM PRIVATE
    $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  target_include_directories(tarma SYSTEM BEFORE PRIVATE ${PROJECT_SOURCE_DIR}/extern/eigen)
endif()
# Eigen's allocator depends on compiler flags. In a namespace of its own, the linker cannot mix
# our copy with one that the host built differently.
target_compile_definitions(tarma PRIVATE Eigen=tarma_eigen EIGEN_DONT_PARALLELIZE EIGEN_MPL2_ONLY)

find_package(Threads REQUIRED)
target_link_libraries(tarma PRIVATE Threads::Threads)
set(TARMA_USES_OPENMP OFF)
if(TARMA_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    set(TARMA_USES_OPENMP ON)
    target_link_libraries(tarma PRIVATE OpenMP::OpenMP_CXX)
  else()
    message(STATUS "tarma: OpenMP was not found, so it will use standard threads")
  endif()
endif()

include(cmake/Kernels.cmake)
if(TARMA_INSTALL)
  include(cmake/Install.cmake)
endif()
