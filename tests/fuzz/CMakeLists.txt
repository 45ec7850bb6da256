add_library(swb_fuzz_targets STATIC control.cpp daemon_files.cpp messages.cpp netlink.cpp rsvp.cpp targets.cpp texts.cpp)
set_target_properties(swb_fuzz_targets PROPERTIES UNITY_BUILD ON)
target_link_libraries(swb_fuzz_targets PUBLIC swb_history swb_import swb_mps swb_capture swb_daemon_test_support)
target_compile_definitions(swb_fuzz_targets PRIVATE SWITCHBACK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

switchback_test(fuzz_test SOURCES replay_test.cpp LIBRARIES swb_fuzz_targets)

# For tools/fuzz. In other builds, only the linter reads it.
add_executable(switchback_fuzz EXCLUDE_FROM_ALL fuzzer.cpp)
target_link_libraries(switchback_fuzz PRIVATE swb_fuzz_targets)
target_link_options(switchback_fuzz PRIVATE -fsanitize=fuzzer)
if(SWITCHBACK_SANITIZE MATCHES fuzzer)
  target_compile_options(swb_formats_core PUBLIC -fsanitize-ignorelist=${CMAKE_CURRENT_SOURCE_DIR}/ignored.txt)
else()
  target_compile_options(swb_fuzz_targets PRIVATE -O0)
endif()
