file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(estimators STATIC ${sources})
target_link_libraries(estimators PUBLIC PkgConfig::GSL ${RMATH_LIBRARY} ${SLEEF_LIBRARY} m Threads::Threads
    PRIVATE warnings)
set_source_files_properties(public/streams.c PROPERTIES COMPILE_DEFINITIONS BUFFON_VERSION="${PROJECT_VERSION}")

# The kernels are written once and built for each instruction set; kernels_select picks one at run time.
function(add_kernel_path name)
    string(TOUPPER ${name} upper)
    add_library(kernels_${name} OBJECT simd/path/table.c)
    target_compile_definitions(kernels_${name} PRIVATE PATH_${upper})
    target_compile_options(kernels_${name} PRIVATE ${ARGN})
    target_link_libraries(kernels_${name} PRIVATE warnings)
    target_sources(estimators PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

add_kernel_path(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$")
    add_kernel_path(avx2 -mavx2)
    add_kernel_path(avx512 -mavx512f -mavx512dq)
endif()
