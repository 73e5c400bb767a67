include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tarma)
install(TARGETS tarma EXPORT tarmaTargets)
install(DIRECTORY include/tarma DESTINATION include)
install(EXPORT tarmaTargets NAMESPACE tarma:: DESTINATION ${package_dir})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tarma)
install(FILES ${PROJECT_SOURCE_DIR}/docs/licenses/NOTICES.md
  ${PROJECT_SOURCE_DIR}/docs/licenses/eigen-bsd.txt ${PROJECT_SOURCE_DIR}/extern/eigen/COPYING.APACHE
  ${PROJECT_SOURCE_DIR}/extern/eigen/COPYING.MPL2 DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/tarma)

configure_file(cmake/tarmaConfig.cmake.in tarmaConfig.cmake @ONLY)
write_basic_package_version_file(tarmaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tarmaConfig.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/tarmaConfigVersion.cmake DESTINATION ${package_dir})
