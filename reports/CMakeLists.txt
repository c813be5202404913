# The page's style sheet and script are compiled in, so that the program is one file.
function(embed name file)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} bytes HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
    set(${name} "${bytes}" PARENT_SCOPE)
endfunction()
embed(style page/report.css)
embed(script page/report.js)
file(CONFIGURE OUTPUT assets.c CONTENT [[
#include "reports/page/assets.h"
const char page_style[] = {@style@ 0};
const char page_script[] = {@script@ 0};
]] @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(reports STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
target_link_libraries(reports
    PUBLIC PkgConfig::GLIB PkgConfig::SQLITE PkgConfig::CJSON
    PRIVATE PkgConfig::RMATH m warnings)
