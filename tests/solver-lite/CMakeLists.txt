switchback_test(solver_test SOURCES pool_test.cpp shortest_path_test.cpp sparse_table_test.cpp LIBRARIES swb_solver)
switchback_test(lp_test SOURCES first_order_test.cpp lp_limits_test.cpp lp_mirror.cpp lp_test.cpp lp_warm_test.cpp
                transportation_test.cpp ../support/malloc_counter.cpp LIBRARIES swb_solver)
