pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

# One program holds every unit test; each unit/test_NAME.c is the suite NAME.
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE harness PkgConfig::CUNIT)
target_compile_options(unit_tests PRIVATE -O1 -Wall)
target_compile_definitions(unit_tests PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
foreach(source ${unit_sources})
    if(source MATCHES "/test_([a-z0-9_]+)\\.c$")
        add_test(NAME unit.${CMAKE_MATCH_1} COMMAND unit_tests ${CMAKE_MATCH_1})
    endif()
endforeach()

add_subdirectory(fuzz)

# The benchmark builds its own copy; this one is for the linter and the strict compile.
add_executable(bench_peer bench/peer.c)
target_link_libraries(bench_peer PRIVATE PkgConfig::GSL m warnings)

# buffon compiles these plugins itself; likewise.
add_library(plugins OBJECT fixtures/outside/probe.c ${PROJECT_SOURCE_DIR}/studies/extending/hodges_lehmann.c)
target_include_directories(plugins PRIVATE ${PROJECT_SOURCE_DIR}/harness/outside/kit)
target_link_libraries(plugins PRIVATE warnings)

# cli/test_NAME.sh drives the program. cli/outside_NAME.sh also needs R, Python, LaTeX, a browser or Slurm.
file(GLOB scripts CONFIGURE_DEPENDS cli/*.sh)
foreach(script ${scripts})
    if(script MATCHES "/(test|outside)_([a-z0-9_]+)\\.sh$")
        string(REPLACE test cli kind ${CMAKE_MATCH_1})
        add_test(NAME ${kind}.${CMAKE_MATCH_2} COMMAND bash ${script} $<TARGET_FILE:buffon>)
    endif()
endforeach()

file(GLOB studies CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/studies/*/*.json)
foreach(study ${studies})
    get_filename_component(name ${study} NAME_WE)
    set(kind study)
    if(study MATCHES "/studies/extending/")
        set(kind outside.study)
    endif()
    add_test(NAME ${kind}.${name}
        COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/cli/check_study.sh $<TARGET_FILE:buffon> ${study})
endforeach()
