# The same addon as binding.gyp, for cmake-js:  npx cmake-js compile --out build-cmake
# With -DSKEWSOLVE_TESTS=ON, plain CMake builds the C++ tests instead.
cmake_minimum_required(VERSION 3.15)
project(skewsolve CXX)

option(SKEWSOLVE_TESTS "Build the C++ tests instead of the addon" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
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

list_sources(sources)
if(SKEWSOLVE_TESTS)
  set(target native_tests)
  list_sources(tests test)
  list(FILTER sources EXCLUDE REGEX "^native/(binding|io)/")
  add_executable(${target} ${sources} ${tests})
else()
  set(target skewsolve)
  add_library(${target} SHARED ${sources} ${CMAKE_JS_SRC})
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_link_libraries(${target} PRIVATE ${CMAKE_JS_LIB})
  target_compile_definitions(
    ${target} PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                      NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    # node-api-headers has no node.lib, only the list of its symbols.
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF}
                            /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
endif()

target_include_directories(${target} PRIVATE native)
target_link_libraries(${target} PRIVATE Threads::Threads)
if(MSVC)
  target_compile_options(${target} PRIVATE /utf-8)
else()
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=fast
                                           -falign-loops=64 -fno-math-errno)
endif()
