find_package(OpenSSL REQUIRED COMPONENTS Crypto)

set(schemas ${PROJECT_SOURCE_DIR}/plugin/schema)

set(CAPNPC_SRC_PREFIX ${schemas})
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR}/generated/switchback)
capnp_generate_cpp(control_sources control_headers ${schemas}/switchbackd.capnp)

set(CAPNPC_SRC_PREFIX ${CMAKE_CURRENT_SOURCE_DIR})
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR}/generated/swb_daemon)
set(CAPNPC_IMPORT_DIRS ${schemas})
file(MAKE_DIRECTORY ${CAPNPC_OUTPUT_DIR})
capnp_generate_cpp(files_sources files_headers files.capnp)

# What a client of the daemon needs.
add_library(swb_control STATIC ${control_sources} client.cpp)
target_link_libraries(swb_control PUBLIC swb_formats_core CapnProto::capnp-rpc)

add_library(swb_daemon STATIC
  ${files_sources}
  board.cpp
  config.cpp
  daemon.cpp
  doubts.cpp
  dry_run.cpp
  event_loop.cpp
  fleet.cpp
  forwarder.cpp
  frozen.cpp
  frr_poller.cpp
  journal.cpp
  library_log.cpp
  listener.cpp
  machine.cpp
  mailbox.cpp
  network_diff.cpp
  plan_keeper.cpp
  plan_options.cpp
  planner.cpp
  planner_calls.cpp
  planner_frr.cpp
  reports.cpp
  router.cpp
  rsvp_host.cpp
  server.cpp
  service.cpp
  state_file.cpp
  te_merge.cpp)
target_include_directories(swb_daemon SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated/switchback)
target_link_libraries(swb_daemon PUBLIC swb_control Boost::headers Threads::Threads PRIVATE swb_import OpenSSL::Crypto)
# GCC 12 cannot follow which member of a KJ promise's result is in use.
target_compile_options(swb_daemon PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Through the shared library, it can reach nothing but the public API.
add_executable(switchbackd main.cpp)
target_link_libraries(switchbackd PRIVATE swb_daemon swb_schema switchback_shared)
target_compile_definitions(switchbackd PRIVATE SWITCHBACK_VERSION="${PROJECT_VERSION}")
