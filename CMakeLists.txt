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

# One run of Cython translates a whole package, since starting it takes longer than most files.
set(packages ${kernels})
list(TRANSFORM packages REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES packages)
file(GLOB_RECURSE declarations CONFIGURE_DEPENDS "${source_root}/*.pxd")
foreach(package IN LISTS packages)
  file(GLOB sources "${source_root}/${package}/*.pyx")
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${package}")
  file(MAKE_DIRECTORY "${folder}")
  list(TRANSFORM sources REPLACE ".*/(.*)[.]pyx$" "${folder}/\\1.c" OUTPUT_VARIABLE c_files)
  add_custom_command(
    OUTPUT ${c_files}
    COMMAND Python::Interpreter -m cython -X "${directives}" -I "${source_root}" -o "${folder}"
            ${sources}
    DEPENDS ${sources} ${declarations}
    VERBATIM)
  string(REPLACE "/" "_" name "translate/${package}")
  add_custom_target(${name} DEPENDS ${c_files})
endforeach()

foreach(kernel IN LISTS kernels)
  get_filename_component(package "${kernel}" DIRECTORY)
  get_filename_component(module "${kernel}" NAME_WE)
  string(REPLACE "/" "_" target "${package}/${module}")
  string(REPLACE "/" "_" translation "translate/${package}")
  python_add_library(${target} MODULE WITH_SOABI "${CMAKE_CURRENT_BINARY_DIR}/${package}/${module}.c")
  add_dependencies(${target} ${translation})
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
