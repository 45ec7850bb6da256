add_library(swb_plugin_test_support STATIC rig.cpp)
target_link_libraries(swb_plugin_test_support PUBLIC switchback_static swb_mock_kernel swb_test_support)
target_compile_options(swb_plugin_test_support PRIVATE -O0)

add_library(swb_history STATIC history.cpp square.cpp)
switchback_expose_folder(swb_history tests)
target_link_libraries(swb_history PUBLIC switchback_static swb_mock_kernel)
target_compile_options(swb_history PRIVATE -O0)

switchback_test(plugin_test
  SOURCES api_test.cpp install_test.cpp memory_test.cpp repair_test.cpp vpn_test.cpp vpn_tree_test.cpp ../support/malloc_counter.cpp
  LIBRARIES swb_plugin_test_support)
switchback_test(snapshot_test
  SOURCES down_hops_test.cpp snapshot_test.cpp ../support/malloc_counter.cpp
  LIBRARIES swb_plugin_test_support swb_history)
target_include_directories(snapshot_test SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated/private)
switchback_test(plugin_faults_test SOURCES every_call_test.cpp limits_test.cpp LIBRARIES swb_plugin_test_support swb_history)
switchback_test(plugin_rsvp_test SOURCES rsvp_test.cpp LIBRARIES swb_plugin_test_support)
switchback_test(plugin_threads_test SOURCES threads_test.cpp LIBRARIES swb_plugin_test_support LABEL threads)

add_executable(example_host ${PROJECT_SOURCE_DIR}/plugin/example/host.c)
set_target_properties(example_host PROPERTIES OUTPUT_NAME switchback-example-host)
target_link_libraries(example_host PRIVATE swb_headers ${CMAKE_DL_LIBS})
add_dependencies(example_host switchback_shared)
if(SWITCHBACK_SANITIZE)
  # AddressSanitizer looks for the C++ runtime at start-up, before dlopen would bring it in.
  target_link_libraries(example_host PRIVATE -Wl,--no-as-needed stdc++)
endif()
add_test(NAME Library.ServesAHostInPlainC COMMAND example_host $<TARGET_FILE:switchback_shared>)
set_tests_properties(Library.ServesAHostInPlainC PROPERTIES LABELS unit PASS_REGULAR_EXPRESSION
  "^planned: 400 Mbit/s\nvideo: protected\nbackup: link \"AB\" from \"A\" lacks 200 Mbit/s with no failure\n$")

if(CMAKE_CROSSCOMPILING)
  return()
endif()
add_test(NAME Library.ExportsTheHeadersFunctionsAndNothingElse
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/exports_test.sh $<TARGET_FILE:switchback_shared>
                 ${PROJECT_SOURCE_DIR}/plugin/include/switchback/switchback.h)
set_tests_properties(Library.ExportsTheHeadersFunctionsAndNothingElse PROPERTIES LABELS unit)
