set(CAPNPC_SRC_PREFIX ${CMAKE_CURRENT_SOURCE_DIR}/schema)
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR}/generated/switchback)
file(MAKE_DIRECTORY ${CAPNPC_OUTPUT_DIR})
capnp_generate_cpp(schema_sources schema_headers schema/switchback.capnp)
# The schema of snapshots is no part of the API.
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR}/generated/private/stored)
file(MAKE_DIRECTORY ${CAPNPC_OUTPUT_DIR})
capnp_generate_cpp(stored_sources stored_headers schema/snapshot.capnp)
find_package(Boost REQUIRED)

add_library(swb_schema OBJECT ${schema_sources} ${stored_sources})
target_include_directories(swb_schema SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(swb_schema PUBLIC CapnProto::capnp)

add_library(swb_headers INTERFACE)
target_include_directories(swb_headers INTERFACE include)

add_library(swb_plugin OBJECT
  api.cpp
  backlog.cpp
  design_out.cpp
  engine.cpp
  engine_forwarding.cpp
  engine_lsps.cpp
  engine_planning.cpp
  engine_snapshot.cpp
  engine_vpns.cpp
  errors.cpp
  hose_out.cpp
  host.cpp
  installer.cpp
  installer_signalled.cpp
  installer_status.cpp
  jobs.cpp
  kernel_access.cpp
  known_fields.cpp
  loads_out.cpp
  message.cpp
  names_out.cpp
  network_out.cpp
  notifier.cpp
  options_in.cpp
  plan_out.cpp
  prices_out.cpp
  repairer.cpp
  review.cpp
  review_design.cpp
  review_hose.cpp
  review_names.cpp
  review_trees.cpp
  sessions_out.cpp
  signaller.cpp
  signals_in.cpp
  signals_out.cpp
  snapshot_frame.cpp
  snapshot_in.cpp
  snapshot_out.cpp
  snapshot_plan_in.cpp
  snapshot_plan_out.cpp
  status_out.cpp
  steering.cpp
  structs.cpp
  table_in.cpp
  table_out.cpp
  thread_crew.cpp
  update_in.cpp
  vpn_out.cpp)
switchback_expose_folder(swb_plugin plugin)
target_include_directories(swb_plugin SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated/private)
target_link_libraries(swb_plugin PUBLIC swb_headers swb_schema swb_te swb_shim Boost::headers Threads::Threads)
# Cap'n Proto's headers take longer to compile than most of these files.
set_target_properties(swb_plugin PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
# The tests compare the ABI, which abidiff reads from debugging information.
if(SWITCHBACK_TESTS AND NOT SWITCHBACK_SANITIZE)
  set_source_files_properties(api.cpp PROPERTIES COMPILE_OPTIONS -g SKIP_UNITY_BUILD_INCLUSION ON)
endif()

set(parts swb_plugin swb_schema swb_te swb_solver swb_shim)

add_library(switchback_shared SHARED)
target_link_libraries(switchback_shared PRIVATE ${parts} PUBLIC $<BUILD_INTERFACE:swb_headers>)
target_link_options(switchback_shared PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(switchback_shared PROPERTIES OUTPUT_NAME switchback VERSION ${PROJECT_VERSION}
                      SOVERSION 0 EXPORT_NAME switchback)
add_library(Switchback::switchback ALIAS switchback_shared)
# As the installed package sets it.
set(Switchback_SCHEMA_DIR ${CMAKE_CURRENT_SOURCE_DIR}/schema CACHE INTERNAL "")

# It also carries the schema's generated code, for hosts in C++.
add_library(switchback_static STATIC)
target_link_libraries(switchback_static PRIVATE ${parts} PUBLIC swb_headers CapnProto::capnp)
target_include_directories(switchback_static SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
set_target_properties(switchback_static PROPERTIES OUTPUT_NAME switchback)
add_library(Switchback::static ALIAS switchback_static)
