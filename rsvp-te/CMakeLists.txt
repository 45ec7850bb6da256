add_library(swb_te OBJECT
  hose/book.cpp hose/cuts.cpp hose/flows.cpp hose/master.cpp hose/planner.cpp hose/pricing.cpp hose/problem.cpp
  hose/search.cpp hose/shortest.cpp hose/slots.cpp hose/two_stages.cpp
  labels/entries.cpp labels/hose_labels.cpp labels/label_book.cpp labels/label_space.cpp labels/merged_labels.cpp
  labels/sink_labels.cpp labels/spread.cpp labels/vpn_labels.cpp
  ledger/ledger.cpp
  model/address.cpp model/text.cpp model/units.cpp
  plan/brief.cpp plan/bundles.cpp plan/design_replan.cpp plan/hose_plan.cpp plan/losses.cpp plan/plan.cpp
  plan/plan_vpns.cpp plan/replan.cpp plan/request.cpp plan/restorer.cpp plan/router_index.cpp plan/signal_table.cpp
  plan/sites.cpp plan/table.cpp plan/tree_plan.cpp plan/vpn.cpp plan/vpn_replan.cpp
  protect/backup_chooser.cpp protect/bound.cpp protect/bypasses.cpp protect/coverage.cpp protect/planner.cpp
  protect/primary_finder.cpp protect/protector.cpp protect/rejection.cpp protect/replay.cpp protect/roster.cpp
  protect/local_search.cpp protect/published.cpp
  protect/optimum/bypass_choice.cpp protect/optimum/legs.cpp protect/optimum/master.cpp protect/optimum/prices.cpp
  protect/optimum/primary_search.cpp protect/optimum/proposals.cpp protect/optimum/relaxation.cpp
  signal/admission.cpp signal/agenda.cpp signal/bodies.cpp signal/bypasses.cpp signal/contents.cpp signal/courier.cpp
  signal/grants.cpp signal/guards.cpp signal/intake.cpp signal/itinerary.cpp signal/lifecycle.cpp signal/local_paths.cpp
  signal/neighbors.cpp signal/origins.cpp signal/outbox.cpp signal/paths_in.cpp signal/peers.cpp signal/resvs_in.cpp
  signal/signer.cpp signal/speaker.cpp signal/store.cpp signal/tunnels.cpp signal/upkeep.cpp
  sink_trees/arranger.cpp sink_trees/bypass_planner.cpp sink_trees/candidates.cpp sink_trees/designer.cpp
  sink_trees/group.cpp sink_trees/layout.cpp sink_trees/master.cpp sink_trees/mcsta.cpp sink_trees/problem.cpp
  sink_trees/protection.cpp sink_trees/search.cpp sink_trees/sketch.cpp sink_trees/subset_search.cpp
  sink_trees/tariff.cpp sink_trees/tree_source.cpp
  topology/changes.cpp topology/down_hops.cpp topology/failures.cpp topology/topology.cpp
  verify/design_verifier.cpp verify/hose_verifier.cpp verify/outages.cpp verify/tree_verifier.cpp verify/verifier.cpp
  vpn_trees/banguad.cpp vpn_trees/hazards.cpp vpn_trees/joiner.cpp vpn_trees/tree_book.cpp vpn_trees/tree_chooser.cpp
  wire/fault.cpp wire/intserv.cpp wire/message.cpp wire/objects.cpp wire/routes.cpp)
set_target_properties(swb_te PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
switchback_expose_folder(swb_te rsvp-te)
target_link_libraries(swb_te PUBLIC swb_solver)
