# What `cmake --install` and `cpack` deliver.
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR}/buffon)

install(TARGETS buffon)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/studies DESTINATION ${data} PATTERN __pycache__ EXCLUDE)
install(FILES study.schema.json DESTINATION ${data})
install(FILES ../outside/kit/buffon.R ../outside/kit/buffon.py DESTINATION ${data})
install(FILES ../outside/kit/buffon_plugin.h TYPE INCLUDE)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME buffon)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

add_custom_command(OUTPUT buffon.1 COMMAND buffon help --format man > buffon.1 DEPENDS buffon)
add_custom_target(manual_page ALL DEPENDS buffon.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/buffon.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# The C library is one object in which only the names of buffon.h stay visible. It takes in Rmath too, if there is
# an archive of that, since a user's own `dt` or `beta` would otherwise replace Rmath's.
find_library(RMATH_ARCHIVE libRmath.a)
if(RMATH_ARCHIVE)
    set(private_rmath ${RMATH_ARCHIVE})
else()
    set(shared_rmath -lRmath)
endif()
add_custom_command(OUTPUT libbuffon.a BYPRODUCTS buffon.o
    COMMAND ${CMAKE_LINKER} -r -o buffon.o --whole-archive $<TARGET_FILE:estimators> --no-whole-archive ${private_rmath}
    COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=buffon_* buffon.o
    COMMAND ${CMAKE_AR} rcs libbuffon.a buffon.o
    DEPENDS estimators
    VERBATIM)
add_custom_target(c_library ALL DEPENDS libbuffon.a)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/libbuffon.a TYPE LIB)
install(FILES ${PROJECT_SOURCE_DIR}/estimators/public/buffon.h TYPE INCLUDE)
# The pkg-config file finds the prefix from its own place.
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(buffon.pc.in buffon.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/buffon.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The buffon maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, libgsl-dev, libsleef-dev, pkg-config, python3, r-base-core")
set(CPACK_PACKAGE_DESCRIPTION "buffon expands a study in a JSON file into a seeded grid of replicates, runs
them, records every result with its Monte Carlo standard error in SQLite,
and renders figures and tables.")
include(CPack)
