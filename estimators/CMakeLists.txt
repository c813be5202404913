file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(estimators STATIC ${sources})
target_link_libraries(estimators PUBLIC PkgConfig::GSL PkgConfig::RMATH ${SLEEF_LIBRARY} m PRIVATE warnings)
