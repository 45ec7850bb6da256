pkg_check_modules(LIBNL_ROUTE REQUIRED IMPORTED_TARGET libnl-route-3.0)

# Routers, links and packets for the tests and benchmarks that tools/vm-test runs.
add_library(swb_guest STATIC EXCLUDE_FROM_ALL network.cpp packets.cpp router.cpp)
switchback_expose_folder(swb_guest tests)
target_link_libraries(swb_guest PRIVATE PkgConfig::LIBNL_ROUTE)
set_target_properties(swb_guest PROPERTIES UNITY_BUILD ON)

add_custom_target(guest_tests)
foreach(command switchback_cli switchbackd)
  if(TARGET ${command})
    add_dependencies(guest_tests ${command})
  endif()
endforeach()
file(GENERATE OUTPUT programs.txt CONTENT "$<JOIN:$<TARGET_PROPERTY:guest_tests,PROGRAMS>,\n>\n")

# switchback_guest_test(NAME SOURCES ... LIBRARIES ...): tools/vm-test builds and runs it, and ctest does not.
function(switchback_guest_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} EXCLUDE_FROM_ALL ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} swb_guest swb_test_support GTest::gmock_main)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_dependencies(guest_tests ${name})
  set_property(TARGET guest_tests APPEND PROPERTY PROGRAMS ${PROJECT_BINARY_DIR}/tests/bin/${name})
endfunction()

switchback_guest_test(guest_kernel_test SOURCES network_test.cpp)

# The scripted cases run on the mock alone under ctest, and on the mock beside Linux in the guest.
add_library(swb_conformance OBJECT
  conformance/cases_test.cpp conformance/messages.cpp conformance/mock_subject.cpp conformance/trial.cpp)
target_link_libraries(swb_conformance PUBLIC swb_mock_kernel swb_test_support)
target_compile_options(swb_conformance PRIVATE -O0)
set_target_properties(swb_conformance PROPERTIES UNITY_BUILD ON)
switchback_test(conformance_test SOURCES conformance/mock_only.cpp LIBRARIES swb_conformance)
switchback_guest_test(guest_conformance_test SOURCES conformance/linux_subject.cpp conformance/random_test.cpp
                      LIBRARIES swb_conformance)

switchback_guest_test(guest_failover_test SOURCES failover/backbone.cpp failover/failover_test.cpp LIBRARIES swb_formats)
switchback_guest_test(guest_daemon_test SOURCES daemon_test.cpp LIBRARIES swb_daemon_test_support)
target_include_directories(guest_daemon_test PRIVATE $<TARGET_PROPERTY:swb_te,INTERFACE_INCLUDE_DIRECTORIES>)
switchback_guest_test(guest_repair_test SOURCES repair_test.cpp LIBRARIES switchback_static)
