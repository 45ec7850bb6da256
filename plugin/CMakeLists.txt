set(CAPNPC_SRC_PREFIX ${CMAKE_CURRENT_SOURCE_DIR}/schema)
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR}/generated/switchback)
file(MAKE_DIRECTORY ${CAPNPC_OUTPUT_DIR})
capnp_generate_cpp(schema_sources schema_headers schema/switchback.capnp)

add_library(swb_schema OBJECT ${schema_sources})
target_include_directories(swb_schema SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(swb_schema PUBLIC CapnProto::capnp)

add_library(swb_headers INTERFACE)
target_include_directories(swb_headers INTERFACE include)

add_library(switchback_static STATIC $<TARGET_OBJECTS:swb_schema>)
target_include_directories(switchback_static SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(switchback_static PUBLIC swb_headers CapnProto::capnp)
