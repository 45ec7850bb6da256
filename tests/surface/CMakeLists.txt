add_test(NAME Surface.KeepsWhatWasReleased
         COMMAND ${SWITCHBACK_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/surface.py check ${PROJECT_BINARY_DIR})
add_test(NAME Surface.FoldersIncludeOnlyWhatTheArchitectureAllows
         COMMAND ${SWITCHBACK_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)
set_tests_properties(Surface.KeepsWhatWasReleased Surface.FoldersIncludeOnlyWhatTheArchitectureAllows
                     PROPERTIES LABELS user)
