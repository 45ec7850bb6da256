find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

add_library(swb_test_support STATIC support/shared_files.cpp)
switchback_expose_folder(swb_test_support tests)
target_compile_definitions(swb_test_support PRIVATE SWITCHBACK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(swb_test_support PUBLIC GTest::gmock GTest::gtest rapidcheck)

# switchback_test(NAME SOURCES ... LIBRARIES ... [LABEL threads|oracle])
function(switchback_test name)
  cmake_parse_arguments(ARG "" "LABEL" "SOURCES;LIBRARIES" ${ARGN})
  if(NOT ARG_LABEL)
    set(ARG_LABEL unit)
  endif()
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} swb_test_support GTest::gmock_main)
  # Tests take far longer to optimise than to run.
  target_compile_options(${name} PRIVATE -O0)
  # And their headers take longer to parse than they do, so the sources of one test need distinct file-local names.
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${ARG_LABEL} ENVIRONMENT RC_PARAMS=seed=4090)
endfunction()

add_subdirectory(solver-lite)
add_subdirectory(rsvp-te)
add_subdirectory(shim)
add_subdirectory(plugin)
add_subdirectory(tools)
add_subdirectory(guest)
