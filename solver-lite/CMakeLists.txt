add_library(swb_solver OBJECT graph.cpp pool.cpp shortest_path.cpp transportation.cpp
  first_order/first_order_lp.cpp first_order/side.cpp first_order/sweep.cpp)
switchback_expose_folder(swb_solver solver-lite)
target_sources(swb_solver PRIVATE
  lp/dual_simplex.cpp lp/elimination.cpp lp/long_step.cpp lp/lp.cpp lp/lu.cpp lp/lu_solve.cpp lp/model.cpp
  lp/postsolve.cpp lp/presolve.cpp lp/primal_simplex.cpp lp/proof.cpp lp/scaling.cpp lp/simplex.cpp lp/tableau.cpp)
