/* A host that links the library. A triangle of 100 Mbit/s has room for one protected LSP of 60, and not for two. */
#include <stdio.h>
#include <switchback/switchback.h>

int main(void) {
  const swb_node nodes[] = {{.size = sizeof(swb_node), .name = "A"},
                            {.size = sizeof(swb_node), .name = "B"},
                            {.size = sizeof(swb_node), .name = "C"}};
  const swb_link links[] = {{.size = sizeof(swb_link), .name = "AB", .a = "A", .b = "B", .capacity = 100},
                            {.size = sizeof(swb_link), .name = "BC", .a = "B", .b = "C", .capacity = 100},
                            {.size = sizeof(swb_link), .name = "CA", .a = "C", .b = "A", .capacity = 100}};
  const swb_lsp lsps[] = {{.size = sizeof(swb_lsp), .name = "x", .from = "A", .to = "B", .bandwidth = 60},
                          {.size = sizeof(swb_lsp), .name = "y", .from = "A", .to = "B", .bandwidth = 60}};
  const swb_changes changes = {.size = sizeof(changes),
                               .nodes = nodes,
                               .node_count = 3,
                               .links = links,
                               .link_count = 3,
                               .lsps = lsps,
                               .lsp_count = 2};
  const swb_config config = {.size = sizeof(config), .flags = SWB_CONFIG_NO_WORKER};
  swb_engine* engine = NULL;
  if (swb_create(&config, &engine) != SWB_OK) return 1;

  swb_event event = {.size = sizeof(event)};
  swb_status status = swb_update(engine, &changes);
  if (status == SWB_OK) status = swb_plan(engine, NULL);
  while (status == SWB_OK && event.type != SWB_EVENT_PLAN) {
    swb_run_job(engine);
    status = swb_next_event(engine, &event);
  }
  printf("carried %d, rejected %d%s\n", (int)event.carried, (int)event.rejected, swb_last_error(engine));
  swb_destroy(engine);
  return status;
}
