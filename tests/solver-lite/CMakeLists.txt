switchback_test(solver_test SOURCES pool_test.cpp shortest_path_test.cpp LIBRARIES swb_solver)
