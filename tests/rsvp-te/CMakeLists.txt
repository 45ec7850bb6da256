switchback_test(te_test
  SOURCES
    churn_test.cpp joiner_test.cpp labels_test.cpp ledger_test.cpp model_test.cpp network.cpp optimum_test.cpp
    protect_test.cpp replan_test.cpp topology_test.cpp verifier_test.cpp wire_test.cpp
  LIBRARIES swb_te swb_solver)

add_library(swb_signal_net STATIC signal/net.cpp)
target_link_libraries(swb_signal_net PUBLIC swb_test_support swb_te swb_solver)
target_compile_options(swb_signal_net PRIVATE -O0)
switchback_test(signal_test SOURCES signal/random_test.cpp signal/repair_test.cpp signal/transit_test.cpp
                LIBRARIES swb_signal_net)
