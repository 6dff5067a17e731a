# What `cmake --install` and the Debian package hold. Nothing records the prefix, so it may be moved.

set(here ${CMAKE_CURRENT_LIST_DIR})
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tardigrid)

install(TARGETS tardigrid)
install(TARGETS tardigrid_shared EXPORT tardigrid)
install(FILES include/tardigrid.h TYPE INCLUDE)
install(DIRECTORY tools/plot cases DESTINATION ${CMAKE_INSTALL_DATADIR}/tardigrid
        PATTERN __pycache__ EXCLUDE)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES ${here}/tardigrid.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${here}/completion.bash RENAME tardigrid
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(tardigridConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT tardigrid NAMESPACE tardigrid:: FILE tardigridConfig.cmake DESTINATION ${cmake_folder})
install(FILES ${PROJECT_BINARY_DIR}/tardigridConfigVersion.cmake DESTINATION ${cmake_folder})

file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${here}/tardigrid.pc.in tardigrid.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/tardigrid.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The tardigrid project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "It simulates a model from a case file, and compares it with mode-by-mode Hopf theory.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# The cpu back end compiles each case's kernels when it runs.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc | clang, libc6-dev, python3, python3-matplotlib, python3-netcdf4")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ffmpeg, opencl-icd")
include(CPack)
