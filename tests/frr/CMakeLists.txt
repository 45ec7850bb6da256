# For tools/frr-test.
add_executable(frr_test EXCLUDE_FROM_ALL frr_test.cpp)
target_link_libraries(frr_test PRIVATE swb_daemon_test_support swb_import GTest::gmock_main)
target_compile_options(frr_test PRIVATE -O0)
set_target_properties(frr_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_dependencies(frr_test switchback_cli)
