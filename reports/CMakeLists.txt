set(page ${CMAKE_CURRENT_SOURCE_DIR}/page)
embed_files(page_style ${page} ${page}/report.css)
embed_files(page_script ${page} ${page}/report.js)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(reports STATIC ${sources} page_style.c page_script.c)
target_link_libraries(reports
    PUBLIC PkgConfig::GLIB PkgConfig::SQLITE PkgConfig::CJSON
    PRIVATE ${RMATH_LIBRARY} m warnings)
