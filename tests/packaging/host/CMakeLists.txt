# An embedder's project. The tests build it outside the checkout.
cmake_minimum_required(VERSION 3.22)
project(Host C)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Switchback GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Switchback)
else()
  find_package(Switchback 0.1 REQUIRED)
endif()

add_executable(host host.c)
target_link_libraries(host PRIVATE Switchback::switchback)
configure_file(${Switchback_SCHEMA_DIR}/switchback.capnp switchback.capnp COPYONLY)
