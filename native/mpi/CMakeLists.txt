# The optional addon behind skewsolve/mpi. scripts/build-mpi.mjs builds it with cmake-js.
cmake_minimum_required(VERSION 3.15)
project(skewsolve_mpi CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_library(
  skewsolve_mpi SHARED addon.cpp coarsening.cpp partition.cpp partition_binding.cpp structure.cpp
                       world.cpp
                       ../base/memory.cpp ../base/pages.cpp ../binding/arguments.cpp)
set_target_properties(skewsolve_mpi PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(skewsolve_mpi PRIVATE ..)
target_include_directories(skewsolve_mpi SYSTEM PRIVATE ${CMAKE_JS_INC})
target_link_libraries(skewsolve_mpi PRIVATE MPI::MPI_CXX ${CMAKE_JS_LIB})
target_compile_definitions(
  skewsolve_mpi PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                        NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(skewsolve_mpi PRIVATE -Wall -Wextra)
