# What cmake --install and CPack put in place. Each component is one Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Switchback)
set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/switchback)

install(TARGETS switchback_shared EXPORT SwitchbackTargets
        LIBRARY COMPONENT library NAMELINK_COMPONENT dev
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ../plugin/include/switchback TYPE INCLUDE COMPONENT dev)
install(FILES ../plugin/schema/switchback.capnp ../plugin/schema/switchbackd.capnp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/switchback COMPONENT dev)
install(FILES ../plugin/example/host.c DESTINATION ${doc_dir}/examples COMPONENT dev)

install(EXPORT SwitchbackTargets NAMESPACE Switchback:: DESTINATION ${package_dir} COMPONENT dev)
configure_package_config_file(SwitchbackConfig.cmake.in SwitchbackConfig.cmake INSTALL_DESTINATION ${package_dir}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
# A program that is written for one release works with every later one.
write_basic_package_version_file(SwitchbackConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/SwitchbackConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/SwitchbackConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT dev)

# Relative paths keep the installed tree right under any --prefix.
file(RELATIVE_PATH INCLUDE_FROM_PC ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(switchback.pc.in switchback.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/switchback.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT dev)

if(TARGET switchback_cli)
  file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(switchbackd PROPERTIES INSTALL_RPATH $ORIGIN/${lib_from_bin})
  install(TARGETS switchback_cli switchbackd RUNTIME COMPONENT tools)
  install(FILES switchbackd.service DESTINATION lib/systemd/system COMPONENT tools)
  install(FILES switchbackd.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8 COMPONENT tools)
  install(FILES ../README.md DESTINATION ${doc_dir} COMPONENT tools)
  install(DIRECTORY ../docs ../tools/examples DESTINATION ${doc_dir} COMPONENT tools)
endif()

# The command writes these from its own options, so a build for another machine has none.
if(TARGET switchback_cli AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT man1/switchback.1 switchback.bash _switchback DEPENDS switchback_cli
    COMMAND ${CMAKE_COMMAND} -E make_directory man1
    COMMAND switchback_cli write-man-pages man1
    COMMAND switchback_cli completion bash >switchback.bash
    COMMAND switchback_cli completion zsh >_switchback)
  add_custom_target(switchback_manuals ALL DEPENDS man1/switchback.1)
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/man1 TYPE MAN COMPONENT tools)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/switchback.bash RENAME switchback
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT tools)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_switchback DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions
          COMPONENT tools)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(debian.cmake)
endif()
