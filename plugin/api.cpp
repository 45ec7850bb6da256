// The C boundary: it checks pointers and sizes, and lets no exception through.
#include <switchback/switchback.h>

#include "plugin/errors.h"
#include "plugin/handle.h"
#include "plugin/messages_in.h"

using namespace swb;

namespace {

template <class Call>
swb_status guard(swb_engine* handle, const Call& call) noexcept {
  if (handle == nullptr) return SWB_ERR_INVALID;
  if (handle->inCall) return SWB_ERR_STATE;
  handle->inCall = true;
  swb_status status = SWB_OK;
  try {
    call(handle->engine);
  } catch (...) {
    status = translateException(handle->error);
    if (status == SWB_ERR_INTERNAL) logTo(handle->config, SWB_LOG_ERROR, handle->error);
  }
  handle->inCall = false;
  return status;
}

std::string_view requiredName(std::string_view what, const char* text) {
  const std::string_view name = nameOf(text);
  checkName({"argument", Place::kAlone, ""}, what, name);
  return name;
}

template <class T>
T*& output(T** result) {
  if (result == nullptr) throw InputError("the pointer for the result is NULL");
  return *result = nullptr;
}

swb_status setDown(swb_engine* engine, const char* link, const char* neighbor, bool down) {
  return guard(engine, [&](Engine& e) {
    e.setDown(requiredName("link", link), neighbor == nullptr ? "" : requiredName("neighbor", neighbor), down);
  });
}

}  // namespace

swb_status swb_create(const swb_config* config, swb_engine** engine) {
  try {
    swb_engine*& result = output(engine);
    const swb_config settings = readConfig(config);
    HostMemory memory(settings, 0);
    result = makeOwned<swb_engine>(memory, settings).release();
    return SWB_OK;
  } catch (...) {
    Text error;
    const swb_status status = translateException(error);
    if (config != nullptr && config->size >= sizeof(swb_config)) logTo(*config, SWB_LOG_ERROR, error);
    return status;
  }
}

void swb_destroy(swb_engine* engine) {
  if (engine == nullptr || std::exchange(engine->inCall, true)) return;
  const swb_config config = engine->config;
  HostMemory memory(config, sizeof(swb_engine));
  Deleter<swb_engine>{&memory}(engine);
}

const char* swb_last_error(const swb_engine* engine) {
  if (engine == nullptr) return "the engine is NULL";
  return engine->inCall ? "a callback may not call the engine" : engine->error.cString();
}

swb_status swb_get_counters(swb_engine* engine, swb_counters* counters) {
  return guard(engine, [&](Engine& e) { e.getCounters(prepareResult("swb_counters", counters)); });
}

swb_status swb_update(swb_engine* engine, const swb_changes* changes) {
  return guard(engine, [&](Engine& e) {
    StructUpdate update(engine->memory, changes);
    e.update(update);
  });
}

swb_status swb_update_message(swb_engine* engine, const void* update, size_t bytes) {
  return guard(engine, [&](Engine& e) {
    MessageIn message(update, bytes);
    MessageUpdate changes(engine->memory, message.getRoot<switchback::schema::Update>());
    e.update(changes);
  });
}

swb_status swb_set_down_hops(swb_engine* engine, const swb_hop* hops, size_t count) {
  return guard(engine, [&](Engine& e) { e.setDownHops(readHops(engine->memory, hops, count)); });
}

swb_status swb_plan(swb_engine* engine, const swb_plan_options* options) {
  return guard(engine,
               [&](Engine& e) { e.plan(options != nullptr ? std::optional(readOptions(options)) : std::nullopt); });
}

swb_status swb_cancel(swb_engine* engine) {
  return guard(engine, [](Engine& e) { e.cancel(); });
}

int swb_run_job(swb_engine* engine) { return engine != nullptr && engine->engine.runJob() ? 1 : 0; }

int swb_fd(swb_engine* engine) {
  int fd = -1;
  guard(engine, [&](Engine& e) { fd = e.fd(); });
  return fd;
}

swb_status swb_next_event(swb_engine* engine, swb_event* event) {
  return guard(engine, [&](Engine& e) { e.nextEvent(prepareResult("swb_event", event)); });
}

swb_status swb_admit_lsp(swb_engine* engine, const swb_lsp* lsp, swb_lsp_status* status) {
  return guard(engine,
               [&](Engine& e) { e.admit(readStruct("swb_lsp", lsp), prepareResult("swb_lsp_status", status)); });
}

swb_status swb_remove_lsp(swb_engine* engine, const char* name) {
  return guard(engine, [&](Engine& e) { e.removeLsp(requiredName("name", name)); });
}

swb_status swb_get_lsp(swb_engine* engine, const char* name, swb_lsp_status* status) {
  return guard(engine,
               [&](Engine& e) { e.getLsp(requiredName("name", name), prepareResult("swb_lsp_status", status)); });
}

swb_status swb_admit_vpn(swb_engine* engine, const swb_vpn* vpn, swb_vpn_status* status) {
  return guard(engine,
               [&](Engine& e) { e.admit(readStruct("swb_vpn", vpn), prepareResult("swb_vpn_status", status)); });
}

swb_status swb_remove_vpn(swb_engine* engine, const char* name) {
  return guard(engine, [&](Engine& e) { e.removeVpn(requiredName("name", name)); });
}

swb_status swb_get_vpn(swb_engine* engine, const char* name, swb_vpn_status* status) {
  return guard(engine,
               [&](Engine& e) { e.getVpn(requiredName("name", name), prepareResult("swb_vpn_status", status)); });
}

swb_status swb_export_network(swb_engine* engine, swb_message** network) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(network);
    result = e.exportNetwork().release();
  });
}

swb_status swb_export_plan(swb_engine* engine, swb_message** plan) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(plan);
    result = e.exportPlan().release();
  });
}

swb_status swb_export_vpn(swb_engine* engine, const char* name, swb_message** vpn) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(vpn);
    result = e.exportVpn(requiredName("name", name)).release();
  });
}

swb_status swb_export_table(swb_engine* engine, const char* router, swb_message** table) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(table);
    result = e.exportTable(requiredName("router", router), false).release();
  });
}

swb_status swb_export_signalled_table(swb_engine* engine, const char* router, swb_message** table) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(table);
    result = e.exportTable(requiredName("router", router), true).release();
  });
}

swb_status swb_export_router_status(swb_engine* engine, swb_message** status) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(status);
    result = e.exportRouterStatus().release();
  });
}

swb_status swb_export_snapshot(swb_engine* engine, swb_message** snapshot) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(snapshot);
    result = e.exportSnapshot().release();
  });
}

swb_status swb_restore(swb_engine* engine, const void* snapshot, size_t bytes) {
  return guard(engine, [&](Engine& e) { e.restore(snapshot, bytes); });
}

const void* swb_message_data(const swb_message* message, size_t* bytes) {
  if (bytes != nullptr) *bytes = message == nullptr ? 0 : message->words.size() * sizeof(std::uint64_t);
  return message == nullptr ? nullptr : message->words.data();
}

void swb_free_message(swb_message* message) {
  if (message != nullptr) Deleter<swb_message>{&message->words.get_allocator().memory()}(message);
}

swb_status swb_verify(swb_engine* engine, const swb_plan_options* options, const void* plan, size_t bytes,
                      swb_verdict* verdict) {
  return guard(engine, [&](Engine& e) {
    MessageIn message(plan, bytes);
    e.verify(readOptions(options), message, prepareResult("swb_verdict", verdict));
  });
}

swb_status swb_export_loads(swb_engine* engine, const swb_plan_options* options, const void* plan, size_t bytes,
                            swb_message** loads) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(loads);
    MessageIn message(plan, bytes);
    result = e.exportLoads(readOptions(options), message).release();
  });
}

swb_status swb_set_next_hop(swb_engine* engine, const swb_next_hop* next_hop) {
  return guard(engine, [&](Engine& e) { e.setNextHop(readStruct("swb_next_hop", next_hop)); });
}

swb_status swb_load_table(swb_engine* engine, const void* table, size_t bytes) {
  return guard(engine, [&](Engine& e) {
    MessageIn message(table, bytes);
    e.loadTable(message);
  });
}

swb_status swb_install(swb_engine* engine, uint32_t stage) {
  return guard(engine, [&](Engine& e) { e.install(stage); });
}

swb_status swb_repair(swb_engine* engine, const char* link, const char* neighbor) {
  return setDown(engine, link, neighbor, true);
}

swb_status swb_revert(swb_engine* engine, const char* link, const char* neighbor) {
  return setDown(engine, link, neighbor, false);
}

swb_status swb_reconcile(swb_engine* engine) {
  return guard(engine, [](Engine& e) { e.reconcile(); });
}

swb_status swb_rsvp_receive(swb_engine* engine, uint64_t now, uint32_t ifindex, const void* packet, size_t bytes) {
  return guard(engine, [&](Engine& e) {
    if (packet == nullptr) throw InputError("the packet is NULL");
    e.signaller().receive(now, ifindex, {static_cast<const std::uint8_t*>(packet), bytes});
  });
}

swb_status swb_rsvp_run(swb_engine* engine, uint64_t now, uint64_t* deadline) {
  return guard(engine, [&](Engine& e) {
    if (deadline == nullptr) throw InputError("the pointer for the result is NULL");
    *deadline = e.runSignalling(now);
  });
}

swb_status swb_export_sessions(swb_engine* engine, swb_message** sessions) {
  return guard(engine, [&](Engine& e) {
    swb_message*& result = output(sessions);
    result = e.exportSessions().release();
  });
}

const swb_api* swb_get_api(uint32_t version) {
  static constexpr swb_api kApi{
      .size = sizeof(swb_api),
      .create = swb_create,
      .destroy = swb_destroy,
      .last_error = swb_last_error,
      .get_counters = swb_get_counters,
      .update = swb_update,
      .update_message = swb_update_message,
      .plan = swb_plan,
      .cancel = swb_cancel,
      .run_job = swb_run_job,
      .fd = swb_fd,
      .next_event = swb_next_event,
      .admit_lsp = swb_admit_lsp,
      .remove_lsp = swb_remove_lsp,
      .get_lsp = swb_get_lsp,
      .export_plan = swb_export_plan,
      .export_table = swb_export_table,
      .message_data = swb_message_data,
      .free_message = swb_free_message,
      .verify = swb_verify,
      .set_next_hop = swb_set_next_hop,
      .load_table = swb_load_table,
      .install = swb_install,
      .repair = swb_repair,
      .revert = swb_revert,
      .admit_vpn = swb_admit_vpn,
      .remove_vpn = swb_remove_vpn,
      .get_vpn = swb_get_vpn,
      .export_vpn = swb_export_vpn,
      .set_down_hops = swb_set_down_hops,
      .export_router_status = swb_export_router_status,
      .export_snapshot = swb_export_snapshot,
      .restore = swb_restore,
      .reconcile = swb_reconcile,
      .export_network = swb_export_network,
      .export_signalled_table = swb_export_signalled_table,
      .rsvp_receive = swb_rsvp_receive,
      .rsvp_run = swb_rsvp_run,
      .export_sessions = swb_export_sessions,
      .export_loads = swb_export_loads,
  };
  return version >= 1 && version <= SWB_API_VERSION ? &kApi : nullptr;
}
