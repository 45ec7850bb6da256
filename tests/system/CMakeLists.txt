# Optimised, unlike the tests, for its long runs.
add_library(swb_simulation STATIC books.cpp cabling.cpp promises.cpp simulation.cpp station.cpp table_check.cpp)
set_target_properties(swb_simulation PROPERTIES UNITY_BUILD ON)
target_link_libraries(swb_simulation PUBLIC swb_history swb_formats swb_mock_kernel)
target_include_directories(swb_simulation PRIVATE $<TARGET_PROPERTY:swb_plugin,INTERFACE_INCLUDE_DIRECTORIES>)

switchback_test(system_test SOURCES simulation_test.cpp LIBRARIES swb_simulation)
