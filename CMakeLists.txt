cmake_minimum_required(VERSION 3.18)
project(buffon VERSION 0.1.0 DESCRIPTION "Reproducible simulation studies and their reports" LANGUAGES C)

option(BUFFON_STRICT "Treat warnings in the source as errors" $ENV{BUFFON_STRICT})
option(BUFFON_TESTS "Build the tests" ON)
option(BUFFON_FUZZ "Build the libFuzzer targets, with the address sanitizer (needs clang)" OFF)
set(BUFFON_SANITIZE "" CACHE STRING "address (with undefined behaviour) or thread")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2")

# A fused multiply-add rounds once where the portable path rounds twice, so the compiler may not make any.
add_compile_options(-ffp-contract=off -fno-math-errno)
add_compile_definitions(_GNU_SOURCE MATHLIB_STANDALONE)
include_directories(${PROJECT_SOURCE_DIR})

if(BUFFON_FUZZ OR BUFFON_SANITIZE STREQUAL "address")
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
elseif(BUFFON_SANITIZE STREQUAL "thread")
    set(sanitizers -fsanitize=thread)
elseif(BUFFON_SANITIZE)
    message(FATAL_ERROR "BUFFON_SANITIZE must be address or thread, not ${BUFFON_SANITIZE}")
endif()
if(sanitizers)
    set(CMAKE_C_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer")
    add_compile_options(${sanitizers})
    add_link_options(${sanitizers})
endif()

add_library(warnings INTERFACE)
target_compile_options(warnings INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2
    -Wfloat-conversion -Wno-overlength-strings -Wno-missing-field-initializers $<$<BOOL:${BUFFON_STRICT}>:-Werror>)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.68)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
# Its pkg-config file names a folder that exists only where all of R is installed.
find_library(RMATH_LIBRARY Rmath REQUIRED)
find_library(SLEEF_LIBRARY sleef REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

# embed_files(NAME BASE FILE...) makes NAME.c, the table of EmbeddedFile with that name.
function(embed_files name base)
    list(JOIN ARGN "|" files)
    add_custom_command(OUTPUT ${name}.c
        COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DBASE=${base} -DFILES=${files} -DOUTPUT=${name}.c
            -P ${PROJECT_SOURCE_DIR}/reports/output/embed.cmake
        DEPENDS ${ARGN} ${PROJECT_SOURCE_DIR}/reports/output/embed.cmake
        VERBATIM)
endfunction()

add_subdirectory(estimators)
add_subdirectory(reports)
add_subdirectory(harness)
add_subdirectory(harness/install)
if(BUFFON_FUZZ)
    # Tracing the comparisons of the numerical loops would cost most of a fuzzer's time and teach it nothing.
    target_compile_options(estimators PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
    target_compile_options(harness PRIVATE -fsanitize=fuzzer-no-link)
endif()
if(BUFFON_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
