file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(harness STATIC ${sources})
target_link_libraries(harness
    PUBLIC estimators reports PkgConfig::GLIB PkgConfig::SQLITE PkgConfig::CJSON ${CSV_LIBRARY} Threads::Threads
    PRIVATE warnings)

add_executable(buffon cli/main.c)
target_link_libraries(buffon PRIVATE harness warnings)
