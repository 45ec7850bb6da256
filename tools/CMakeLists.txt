find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
find_path(RAPIDJSON_INCLUDE_DIR rapidjson/reader.h REQUIRED)

# The headers take longer to compile than the sources, so those of one target need distinct file-local names.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

# It leaves the choice of the shared or the static library to the program.
add_library(swb_formats_core STATIC
  formats/byte_stream.cpp
  formats/encoding.cpp
  formats/input.cpp
  formats/json_document.cpp
  formats/json_reader.cpp
  formats/json_writer.cpp
  formats/message.cpp
  formats/network_file.cpp
  formats/output.cpp
  formats/requests_file.cpp
  formats/result_file.cpp
  formats/spelling.cpp)
switchback_expose_folder(swb_formats_core tools)
target_include_directories(swb_formats_core SYSTEM PUBLIC ${RAPIDJSON_INCLUDE_DIR})
target_link_libraries(swb_formats_core PUBLIC swb_headers swb_schema fmt::fmt PRIVATE ZLIB::ZLIB)

add_library(swb_formats INTERFACE)
target_link_libraries(swb_formats INTERFACE swb_formats_core switchback_static)

add_library(swb_import STATIC
  import/assembly.cpp import/csv.cpp import/frr_ted.cpp import/gml.cpp import/graph.cpp import/graphml.cpp
  import/headings.cpp import/import.cpp import/node_link.cpp import/numbers.cpp import/pyntm.cpp import/repetita.cpp
  import/risks.cpp import/sketch.cpp import/spreadsheet.cpp import/traffic.cpp)
set_target_properties(swb_import PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(swb_import PUBLIC swb_formats_core PRIVATE Boost::headers EXPAT::EXPAT)

add_subdirectory(daemon)
add_subdirectory(report)

# The solver's headers come from swb_solver, and its code from the library.
add_library(swb_mps STATIC formats/mps.cpp formats/mps_lines.cpp)
target_link_libraries(swb_mps PUBLIC swb_formats)
target_include_directories(swb_mps PUBLIC $<TARGET_PROPERTY:swb_solver,INTERFACE_INCLUDE_DIRECTORIES>)

# Apart from swb_formats, so that only what handles captures needs libpcap.
add_library(swb_capture STATIC
  formats/capture_reader.cpp formats/capture_writer.cpp formats/link_layer.cpp formats/rsvp_capture.cpp
  formats/rsvp_json.cpp)
target_link_libraries(swb_capture PUBLIC swb_formats PRIVATE PkgConfig::PCAP)
target_include_directories(swb_capture PUBLIC $<TARGET_PROPERTY:swb_te,INTERFACE_INCLUDE_DIRECTORIES>)

add_library(swb_lab STATIC
  lab/address_book.cpp
  lab/control_plane.cpp
  lab/customers.cpp
  lab/drill.cpp
  lab/fabric.cpp
  lab/failures.cpp
  lab/lab.cpp
  lab/network_model.cpp
  lab/probe.cpp
  lab/router.cpp
  lab/rsvp_drill.cpp
  lab/traffic.cpp
  lab/vpn_drill.cpp)
target_link_libraries(swb_lab PUBLIC swb_formats swb_mock_kernel)
target_include_directories(swb_lab PRIVATE $<TARGET_PROPERTY:swb_solver,INTERFACE_INCLUDE_DIRECTORIES>)

add_executable(switchback_cli
  cli/admissions.cpp cli/admit.cpp cli/common.cpp cli/compare.cpp cli/completion.cpp cli/control.cpp cli/convert.cpp
  cli/design.cpp cli/grammar.cpp cli/help.cpp cli/hose.cpp cli/lab.cpp cli/lp.cpp cli/main.cpp cli/man_pages.cpp
  cli/meter.cpp cli/protect.cpp cli/recipe.cpp cli/report.cpp cli/rsvp.cpp cli/show.cpp cli/verify.cpp)
set_target_properties(switchback_cli PROPERTIES OUTPUT_NAME switchback)
target_link_libraries(switchback_cli PRIVATE swb_capture swb_control swb_import swb_lab swb_mps swb_report CLI11::CLI11)
target_compile_definitions(switchback_cli PRIVATE SWITCHBACK_VERSION="${PROJECT_VERSION}")
# It only parses arguments, and optimising CLI11 takes longer than compiling any other file.
set_source_files_properties(cli/grammar.cpp PROPERTIES COMPILE_OPTIONS -O0)

if(SWITCHBACK_TESTS)
  find_package(benchmark REQUIRED)

  add_library(swb_bench_support STATIC bench/baseline.cpp bench/cases.cpp bench/child.cpp bench/clp.cpp bench/netlib.cpp)
  target_link_libraries(swb_bench_support PUBLIC swb_formats swb_mps)
  target_compile_definitions(swb_bench_support PRIVATE SWITCHBACK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

  add_executable(switchback_bench
    bench/admit_benchmark.cpp bench/lp_benchmark.cpp bench/main.cpp bench/plan_benchmarks.cpp bench/scheme_study.cpp
    bench/design_benchmarks.cpp bench/hose_benchmarks.cpp bench/hose_study.cpp bench/split_benchmark.cpp
    bench/memory_benchmark.cpp bench/tree_study.cpp)
  set_target_properties(switchback_bench PROPERTIES OUTPUT_NAME switchback-bench)
  target_link_libraries(switchback_bench PRIVATE swb_bench_support benchmark::benchmark)

  # For tools/repair-benchmark.
  foreach(name notice_benchmark repair_benchmark)
    add_executable(${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
    target_link_libraries(${name} PRIVATE swb_formats swb_guest swb_mock_kernel)
  endforeach()

  # For tools/rsvp-benchmark.
  add_executable(rsvp_benchmark EXCLUDE_FROM_ALL bench/rsvp_benchmark.cpp)
  target_link_libraries(rsvp_benchmark PRIVATE swb_formats swb_mock_kernel)

  # No test runs switchback_bench.
  if(SWITCHBACK_SANITIZE)
    set_target_properties(switchback_bench PROPERTIES EXCLUDE_FROM_ALL TRUE)
  endif()
endif()
