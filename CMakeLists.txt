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
  list(APPEND all_c_files ${c_files})
endforeach()

# They share one library, from which _kernels.pyx imports them. So no two may have the same name.
python_add_library(_kernels MODULE WITH_SOABI ${all_c_files})
list(TRANSFORM kernels REPLACE "[.]pyx$" "")
list(TRANSFORM kernels REPLACE "/" ".")
list(JOIN kernels "," names)
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/fastmc/_kernels.c"
                            PROPERTIES COMPILE_DEFINITIONS "KERNELS=\"${names}\"")
# No -march=native, since cluster nodes differ. No fused multiply-add either, so that every
# machine computes the same parameters.
target_compile_options(_kernels PRIVATE -ffp-contract=off)
target_include_directories(_kernels PRIVATE "${source_root}")
target_link_libraries(_kernels PRIVATE m)
if(HAVE_GLIBC)
  target_compile_options(_kernels PRIVATE "SHELL:-include \"${source_root}/old_glibc.h\"")
endif()
if(FASTMC_CHECKED)
  target_compile_options(_kernels PRIVATE -g1 -O1 -UNDEBUG -fsanitize=address)
else()
  target_compile_definitions(_kernels PRIVATE CYTHON_WITHOUT_ASSERTIONS CYTHON_COMPRESS_STRINGS=0)
endif()
install(TARGETS _kernels DESTINATION fastmc)
