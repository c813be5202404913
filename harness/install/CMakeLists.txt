# What `cmake --install` and `cpack` deliver.
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR}/buffon)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/buffon)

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

# The estimators as a C library. Its pkg-config file finds the prefix from its own place.
install(FILES $<TARGET_FILE:estimators> TYPE LIB RENAME libbuffon-estimators.a)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/estimators DESTINATION ${headers}
    FILES_MATCHING PATTERN *.h PATTERN path EXCLUDE PATTERN paths.h EXCLUDE PATTERN xoshiro.h EXCLUDE)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR}/buffon)
configure_file(buffon-estimators.pc.in buffon-estimators.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/buffon-estimators.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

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
