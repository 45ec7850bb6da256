/* A small host: it loads Switchback with dlopen, plans a ring of four routers, and admits two more LSPs.
 * Usage: switchback-example-host path/to/libswitchback.so */
#include <dlfcn.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <switchback/switchback.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const swb_api* swb;
static swb_engine* engine;

static void check(swb_status status) {
  if (status == SWB_OK) return;
  fprintf(stderr, "switchback: %s\n", swb->last_error(engine));
  exit(1);
}

static void print_log(void* context, int32_t level, const char* text) {
  if (level <= SWB_LOG_WARNING) fprintf(context, "switchback: %s\n", text);
}

static swb_link link_of(const char* name, const char* a, const char* b) {
  return (swb_link){.size = sizeof(swb_link), .name = name, .a = a, .b = b, .capacity = 1000, .metric = 10};
}

static swb_lsp lsp_of(const char* name, double bandwidth) {
  return (swb_lsp){.size = sizeof(swb_lsp), .name = name, .from = "A", .to = "B", .bandwidth = bandwidth};
}

static void describe_network(void) {
  const swb_node nodes[] = {{.size = sizeof(swb_node), .name = "A"},
                            {.size = sizeof(swb_node), .name = "B"},
                            {.size = sizeof(swb_node), .name = "C"},
                            {.size = sizeof(swb_node), .name = "D"}};
  const swb_link links[] = {link_of("AB", "A", "B"), link_of("BC", "B", "C"), link_of("CD", "C", "D"),
                            link_of("DA", "D", "A")};
  const swb_lsp voice = lsp_of("voice", 400);
  check(swb->update(engine, &(swb_changes){.size = sizeof(swb_changes),
                                           .nodes = nodes,
                                           .node_count = COUNT(nodes),
                                           .links = links,
                                           .link_count = COUNT(links),
                                           .lsps = &voice,
                                           .lsp_count = 1}));
}

/* A daemon would add the descriptor to its own event loop. */
static void plan(void) {
  check(swb->plan(engine, NULL));
  swb_event event = {.size = sizeof event};
  while (event.type != SWB_EVENT_PLAN) {
    poll(&(struct pollfd){.fd = swb->fd(engine), .events = POLLIN}, 1, -1);
    check(swb->next_event(engine, &event));
  }
  if (event.status != SWB_OK) {
    fprintf(stderr, "switchback: %s\n", event.text);
    exit(1);
  }
  printf("planned: %g Mbit/s\n", event.revenue);
}

static void admit(const char* name, double bandwidth) {
  const swb_lsp lsp = lsp_of(name, bandwidth);
  swb_lsp_status status = {.size = sizeof status};
  check(swb->admit_lsp(engine, &lsp, &status));
  printf("%s: %s\n", name, status.state == SWB_PROTECTED ? "protected" : status.reason);
}

int main(int argc, char** argv) {
  void* library = dlopen(argc > 1 ? argv[1] : "libswitchback.so.0", RTLD_NOW | RTLD_LOCAL);
  swb_get_api_fn get_api = NULL;
  if (library != NULL) *(void**)&get_api = dlsym(library, "swb_get_api");
  if (get_api != NULL) swb = get_api(SWB_API_VERSION);
  if (swb == NULL) {
    fprintf(stderr, "cannot load Switchback: %s\n", get_api == NULL ? dlerror() : "the library is too old");
    return 1;
  }

  const swb_config config = {.size = sizeof config, .context = stderr, .log = print_log, .memory_budget = 16 << 20};
  if (swb->create(&config, &engine) != SWB_OK) return 1;
  describe_network();
  plan();
  admit("video", 500);
  admit("backup", 300);
  swb->destroy(engine);
  return 0;
}
