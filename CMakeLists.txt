# The same addon as binding.gyp, for cmake-js:  npx cmake-js compile --out build-cmake
# With -DSKEWSOLVE_TESTS=ON, it builds the C++ tests too, and plain CMake builds only those.
cmake_minimum_required(VERSION 3.15)
project(skewsolve CXX)

option(SKEWSOLVE_TESTS "Build the C++ tests" OFF)
option(SKEWSOLVE_COVERAGE "Count the lines that run, for gcov" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
find_package(Threads REQUIRED)
find_program(NODE node REQUIRED)

function(list_sources variable)
  execute_process(
    COMMAND "${NODE}" native/sources.cjs ${ARGN}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    OUTPUT_VARIABLE lines
    OUTPUT_STRIP_TRAILING_WHITESPACE
    RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "native/sources.cjs failed: ${status}")
  endif()
  string(REPLACE "\n" ";" files "${lines}")
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

include_directories(native)
link_libraries(Threads::Threads)
if(MSVC)
  add_compile_options(/utf-8)
else()
  add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=fast -falign-loops=64 -fno-math-errno)
endif()
if(SKEWSOLVE_COVERAGE)
  add_compile_options(--coverage)
  add_link_options(--coverage)
endif()

list_sources(addon_sources binding io)
list_sources(numerical_sources)
list(REMOVE_ITEM numerical_sources ${addon_sources})
add_library(numerics OBJECT ${numerical_sources})
set(coverage_hook native/test/coverage_hook.cpp)

if(SKEWSOLVE_TESTS)
  list_sources(tests test)
  list(REMOVE_ITEM tests ${coverage_hook})
  add_executable(native_tests ${tests})
  target_link_libraries(native_tests PRIVATE numerics)
endif()

if(CMAKE_JS_VERSION OR NOT SKEWSOLVE_TESTS)
  add_library(skewsolve SHARED ${addon_sources} ${CMAKE_JS_SRC})
  set_target_properties(skewsolve PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(skewsolve SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_link_libraries(skewsolve PRIVATE numerics ${CMAKE_JS_LIB})
  target_compile_definitions(
    skewsolve PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                      NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  if(SKEWSOLVE_COVERAGE)
    target_sources(skewsolve PRIVATE ${coverage_hook})
  endif()
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    # node-api-headers has no node.lib, only the list of its symbols.
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF}
                            /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
endif()
