cmake_minimum_required(VERSION 3.18...4.0)
project(bpe LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(FATAL_ERROR
    "bpe needs a C++20 compiler and found none. Install one:\n"
    "  Debian, Ubuntu: apt-get install g++\n"
    "  Fedora:         dnf install gcc-c++\n"
    "  macOS:          xcode-select --install")
endif()
enable_language(CXX)

find_path(GMP_INCLUDE_DIR gmpxx.h)
find_library(GMP_LIBRARY gmp)
if(NOT GMP_INCLUDE_DIR OR NOT GMP_LIBRARY)
  message(FATAL_ERROR
    "bpe needs GMP with its headers and did not find it. Install it:\n"
    "  Debian, Ubuntu: apt-get install libgmp-dev\n"
    "  Fedora:         dnf install gmp-devel\n"
    "  macOS:          brew install gmp")
endif()

find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR
    "bpe needs the headers of Python 3.11 or later and did not find them. Install them:\n"
    "  Debian, Ubuntu: apt-get install python3-dev\n"
    "  Fedora:         dnf install python3-devel")
endif()
find_package(nanobind CONFIG REQUIRED)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# A file at a time, most of the build goes into the same headers. So each target is compiled as one
# unit, and the names in its anonymous namespaces must differ.
option(CMAKE_UNITY_BUILD "Compile the files of a target together" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# What the kernels of several packages share, linked into each.
set(search_sources
  bpe_core/native/conflict_analysis.cpp
  bpe_core/native/equivalences.cpp
  bpe_core/native/one_hot.cpp
  bpe_core/native/propagator.cpp
  bpe_core/native/sat_search.cpp)
add_library(bpe_search STATIC ${search_sources})
target_include_directories(bpe_search PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(bpe_search SYSTEM PUBLIC ${GMP_INCLUDE_DIR})
target_link_libraries(bpe_search PUBLIC ${GMP_LIBRARY} ${CMAKE_DL_LIBS})
# The error bounds of counter/native/pairs.hpp and its users count on each rounding as it is written.
target_compile_options(bpe_search PUBLIC -Wall -Wextra -ffp-contract=off)

# The kernels in a package's folder native/ become its module _native.
file(GLOB bindings CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  bpe_core/native/bindings.cpp preproc/native/bindings.cpp preproc/*/native/bindings.cpp
  counter/*/native/bindings.cpp)
foreach(binding ${bindings})
  string(REPLACE /native/bindings.cpp "" package ${binding})
  string(REPLACE / _ target ${package}_native)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${package}/native/*.cpp)
  list(REMOVE_ITEM sources ${search_sources})
  nanobind_add_module(${target} NOMINSIZE NB_DOMAIN bpe NB_SUPPRESS_WARNINGS ${sources})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME _native
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${package})
  target_link_libraries(${target} PRIVATE bpe_search)
  install(TARGETS ${target} LIBRARY DESTINATION ${package})
endforeach()

# The examples that the service's page offers. An editable install reads them from the clone.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(DIRECTORY data/ DESTINATION bpe/service/examples FILES_MATCHING REGEX "[.](bif|cnf|uvl|xml)$")
endif()
