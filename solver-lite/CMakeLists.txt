add_library(swb_solver OBJECT graph.cpp pool.cpp shortest_path.cpp)
switchback_expose_folder(swb_solver solver-lite)
