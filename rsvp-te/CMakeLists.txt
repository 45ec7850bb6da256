add_library(swb_te OBJECT
  hose/book.cpp hose/cuts.cpp hose/flows.cpp hose/master.cpp hose/planner.cpp hose/pricing.cpp hose/problem.cpp
  hose/search.cpp hose/shortest.cpp hose/slots.cpp hose/two_stages.cpp
  labels/entries.cpp labels/hose_labels.cpp labels/label_book.cpp labels/label_space.cpp labels/spread.cpp
  ledger/ledger.cpp
  model/text.cpp model/units.cpp
  plan/bundles.cpp plan/hose_replan.cpp plan/plan.cpp plan/replan.cpp plan/request.cpp plan/sites.cpp plan/table.cpp
  plan/vpns.cpp
  protect/backup_chooser.cpp protect/bound.cpp protect/bypasses.cpp protect/coverage.cpp protect/planner.cpp
  protect/protector.cpp protect/rejection.cpp protect/replay.cpp protect/roster.cpp
  protect/local_search.cpp protect/published.cpp
  protect/optimum/bypass_choice.cpp protect/optimum/legs.cpp protect/optimum/master.cpp protect/optimum/prices.cpp
  protect/optimum/primary_search.cpp protect/optimum/proposals.cpp protect/optimum/relaxation.cpp
  topology/changes.cpp topology/failures.cpp topology/topology.cpp
  verify/hose_verifier.cpp verify/outages.cpp verify/verifier.cpp)
switchback_expose_folder(swb_te rsvp-te)
target_link_libraries(swb_te PUBLIC swb_solver)
