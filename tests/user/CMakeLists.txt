# Debian's Python, which has Debian's Selenium.
find_program(SWITCHBACK_PYTHON python3 HINTS /usr/bin REQUIRED)
foreach(name commands manual report)
  add_test(NAME User.${name} COMMAND ${SWITCHBACK_PYTHON} -B -m unittest -v ${name}_test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(User.${name} PROPERTIES LABELS user ENVIRONMENT SWITCHBACK_BUILD=${PROJECT_BINARY_DIR})
endforeach()
