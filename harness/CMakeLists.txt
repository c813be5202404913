file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")

# Stored work is reused only by a build of the same sources, as far as they can bear on a replicate's values.
set(computing ${PROJECT_SOURCE_DIR}/estimators csv language library outside run study)
list(TRANSFORM computing APPEND "/*.[chd]*")
file(GLOB kit CONFIGURE_DEPENDS outside/kit/*.*)
file(GLOB_RECURSE hashed CONFIGURE_DEPENDS ${computing} ${kit})
list(JOIN hashed "\n" listed)
file(CONFIGURE OUTPUT hashed.txt CONTENT "${listed}\n" @ONLY)
add_custom_command(OUTPUT source_hash.c
    COMMAND ${CMAKE_COMMAND} -DSOURCES=hashed.txt -DOUTPUT=source_hash.c
        -P ${CMAKE_CURRENT_SOURCE_DIR}/run/build_id.cmake
    DEPENDS ${hashed} ${CMAKE_CURRENT_BINARY_DIR}/hashed.txt run/build_id.cmake
    VERBATIM)
set_source_files_properties(run/build.c PROPERTIES COMPILE_DEFINITIONS BUFFON_VERSION="${PROJECT_VERSION}")

file(GLOB studies CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/studies/*/*.*)
embed_files(embedded_studies ${PROJECT_SOURCE_DIR}/studies ${studies})
embed_files(embedded_kit ${CMAKE_CURRENT_SOURCE_DIR}/outside/kit ${kit})

add_library(harness STATIC ${sources} source_hash.c embedded_studies.c embedded_kit.c)
target_link_libraries(harness
    PUBLIC estimators reports PkgConfig::GLIB PkgConfig::SQLITE PkgConfig::CJSON ${CSV_LIBRARY} Threads::Threads
    PRIVATE ${CMAKE_DL_LIBS} warnings)
if(sanitizers MATCHES address)
    set_source_files_properties(language/heap.c PROPERTIES COMPILE_DEFINITIONS BUFFON_SANITIZE_ADDRESS)
endif()

add_executable(buffon cli/main.c)
target_link_libraries(buffon PRIVATE harness warnings)
