find_package(ZLIB REQUIRED)

add_library(swb_tools_test_support STATIC networks.cpp process.cpp tshark.cpp)
target_link_libraries(swb_tools_test_support PUBLIC swb_formats swb_test_support)
target_compile_definitions(swb_tools_test_support PRIVATE SWITCHBACK_COMMAND="$<TARGET_FILE:switchback_cli>")
target_compile_options(swb_tools_test_support PRIVATE -O0)

switchback_test(tools_formats_test SOURCES import_test.cpp input_test.cpp json_test.cpp
                LIBRARIES swb_import swb_tools_test_support ZLIB::ZLIB)
add_dependencies(tools_formats_test switchback_cli)
switchback_test(tools_lab_test SOURCES design_test.cpp hose_test.cpp lab_test.cpp vpn_tree_test.cpp
                LIBRARIES swb_tools_test_support swb_lab)
switchback_test(tools_cli_test SOURCES baseline_test.cpp cli_test.cpp hose_cli_test.cpp trees_cli_test.cpp verify_test.cpp
                LIBRARIES swb_tools_test_support swb_bench_support)
switchback_test(tools_oracle_test SOURCES oracle_test.cpp vpn_oracle_test.cpp
                LIBRARIES swb_tools_test_support swb_bench_support LABEL oracle)
add_dependencies(tools_cli_test switchback_cli)
add_dependencies(tools_oracle_test switchback_cli)

switchback_test(tools_rsvp_lab_test SOURCES rsvp_lab_test.cpp LIBRARIES swb_tools_test_support swb_lab)
switchback_test(tools_rsvp_lab_oracle_test SOURCES rsvp_lab_oracle_test.cpp LIBRARIES swb_tools_test_support swb_lab
                LABEL oracle)
add_dependencies(tools_rsvp_lab_test switchback_cli)
add_dependencies(tools_rsvp_lab_oracle_test switchback_cli)

switchback_test(tools_mps_test SOURCES mps_test.cpp LIBRARIES swb_tools_test_support swb_mps)
switchback_test(tools_netlib_test SOURCES lp_netlib_test.cpp LIBRARIES swb_tools_test_support swb_bench_support
                LABEL oracle)
add_dependencies(tools_mps_test switchback_cli)
add_dependencies(tools_netlib_test switchback_cli)

add_library(swb_daemon_test_support STATIC daemon/mock_site.cpp daemon/site.cpp)
target_link_libraries(swb_daemon_test_support PUBLIC swb_daemon swb_mock_kernel swb_tools_test_support)
set_target_properties(swb_daemon_test_support PROPERTIES UNITY_BUILD ON)
target_compile_options(swb_daemon_test_support PRIVATE -O0)
switchback_test(tools_daemon_test SOURCES daemon/files_test.cpp daemon/frr_follow_test.cpp daemon/running_test.cpp
                LIBRARIES swb_daemon_test_support LABEL threads)
target_compile_definitions(tools_daemon_test PRIVATE SWITCHBACKD_COMMAND="$<TARGET_FILE:switchbackd>"
                           SWITCHBACKD_EXAMPLE="${PROJECT_SOURCE_DIR}/tools/examples/switchbackd.json")
add_dependencies(tools_daemon_test switchback_cli switchbackd)

switchback_test(tools_capture_test SOURCES capture_test.cpp LIBRARIES swb_tools_test_support swb_capture)
switchback_test(tools_capture_oracle_test SOURCES capture_oracle_test.cpp signal_oracle_test.cpp
                LIBRARIES swb_tools_test_support swb_capture swb_signal_net
                LABEL oracle)
add_dependencies(tools_capture_test switchback_cli)
add_dependencies(tools_capture_oracle_test switchback_cli)
