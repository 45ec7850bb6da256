pkg_check_modules(LIBNL_ROUTE REQUIRED IMPORTED_TARGET libnl-route-3.0)

switchback_test(shim_test
  SOURCES
    fan_test.cpp
    fault_test.cpp
    fib_test.cpp
    memory_test.cpp
    mock_kernel_test.cpp
    property_test.cpp
    real_kernel_test.cpp
    reconcile_test.cpp
    repair_test.cpp
    wire_test.cpp
    ../support/malloc_counter.cpp
  LIBRARIES swb_shim swb_mock_kernel PkgConfig::LIBNL_ROUTE)
