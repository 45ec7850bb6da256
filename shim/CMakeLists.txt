pkg_check_modules(LIBNL REQUIRED IMPORTED_TARGET GLOBAL libnl-3.0)

add_library(swb_shim OBJECT
  causes.cpp
  devices.cpp
  dumper.cpp
  encoder.cpp
  entry_table.cpp
  fib.cpp
  gates.cpp
  key_index.cpp
  monitor.cpp
  netlink_socket.cpp
  repair_order.cpp
  reply.cpp
  second_stage.cpp
  sender.cpp
  sharing.cpp)
switchback_expose_folder(swb_shim shim)
target_link_libraries(swb_shim PUBLIC PkgConfig::LIBNL)

# It uses only the shim's headers, so it links beside a library that already holds the shim's objects.
add_library(swb_mock_kernel STATIC EXCLUDE_FROM_ALL
  mock/answers.cpp
  mock/devices.cpp
  mock/forwarding.cpp
  mock/kernel.cpp
  mock/label_requests.cpp
  mock/link_requests.cpp
  mock/namespace.cpp
  mock/neighbors.cpp
  mock/prefix_requests.cpp
  mock/request.cpp
  mock/tables.cpp)
switchback_expose_folder(swb_mock_kernel shim)
set_target_properties(swb_mock_kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
