cmake_minimum_required(VERSION 3.20...4.0)
project(fastmc LANGUAGES C)

option(FASTMC_CHECKED "Build with bounds checks, assertions and AddressSanitizer" OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)

include(CheckSymbolExists)
check_symbol_exists(__GLIBC__ "features.h" HAVE_GLIBC)

set(source_root "${CMAKE_CURRENT_SOURCE_DIR}/src")
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS RELATIVE "${source_root}" "${source_root}/*.pyx")

set(directives "language_level=3,cdivision=True,binding=False,auto_pickle=False,wraparound=False")
if(FASTMC_CHECKED)
  string(APPEND directives ",boundscheck=True,initializedcheck=True")
else()
  string(APPEND directives ",boundscheck=False,initializedcheck=False")
endif()

foreach(kernel IN LISTS kernels)
  get_filename_component(package "${kernel}" DIRECTORY)
  get_filename_component(module "${kernel}" NAME_WE)
  string(REPLACE "/" "_" target "${package}/${module}")
  set(c_file "${CMAKE_CURRENT_BINARY_DIR}/${target}.c")
  add_custom_command(
    OUTPUT "${c_file}"
    COMMAND Python::Interpreter -m cython --depfile -X "${directives}" -I "${source_root}"
            "${source_root}/${kernel}" -o "${c_file}"
    DEPENDS "${source_root}/${kernel}"
    DEPFILE "${c_file}.dep"
    VERBATIM)
  python_add_library(${target} MODULE WITH_SOABI "${c_file}")
  set_target_properties(${target} PROPERTIES OUTPUT_NAME "${module}")
  # No -march=native, since cluster nodes differ. No fused multiply-add either, so that every
  # machine computes the same parameters.
  target_compile_options(${target} PRIVATE -ffp-contract=off)
  target_include_directories(${target} PRIVATE "${source_root}")
  target_link_libraries(${target} PRIVATE m)
  if(HAVE_GLIBC)
    target_compile_options(${target} PRIVATE "SHELL:-include \"${source_root}/old_glibc.h\"")
  endif()
  if(FASTMC_CHECKED)
    target_compile_options(${target} PRIVATE -g1 -O1 -UNDEBUG -fsanitize=address)
  else()
    target_compile_definitions(${target} PRIVATE CYTHON_WITHOUT_ASSERTIONS)
  endif()
  install(TARGETS ${target} DESTINATION "${package}")
endforeach()
