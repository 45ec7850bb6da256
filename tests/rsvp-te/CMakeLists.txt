switchback_test(te_test
  SOURCES
    churn_test.cpp labels_test.cpp ledger_test.cpp model_test.cpp network.cpp optimum_test.cpp protect_test.cpp replan_test.cpp
    topology_test.cpp verifier_test.cpp wire_test.cpp
  LIBRARIES swb_te swb_solver)
