/* Switchback: bandwidth-guaranteed MPLS fast reroute.
 *
 * An engine is used by one thread at a time; only swb_run_job may overlap other calls.
 * A call that returns an error changes nothing, unless its comment says otherwise.
 * Every struct starts with `size`: zero the struct, set `size` to its sizeof, and fill in what you need. The elements
 * of an array all have the same `size`. No pointer may be NULL unless its comment says so, or its count is 0.
 * Strings are UTF-8 and are copied before a call returns. Strings that the engine returns last until the next call on
 * it. Rates are Mbit/s.
 * A "message" is a struct of switchback.capnp in Cap'n Proto's standard unpacked framing, aligned to 8 bytes.
 * A flag or field that this version of the library does not have is refused, never ignored, except in a Plan
 * message that is to be replayed.
 */
#ifndef SWITCHBACK_SWITCHBACK_H
#define SWITCHBACK_SWITCHBACK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SWB_API __attribute__((visibility("default")))
#define SWB_API_VERSION 1

typedef struct swb_engine swb_engine;

typedef int32_t swb_status;
enum {
  SWB_OK = 0,
  SWB_ERR_INVALID = 1,    /* bad input, or input past a limit */
  SWB_ERR_MEMORY = 2,     /* the allocator or the budget ran out */
  SWB_ERR_NOT_FOUND = 3,  /* no such LSP, VPN, router or next hop */
  SWB_ERR_STATE = 4,      /* not possible for this engine or its plan, or from a callback */
  SWB_ERR_SYSTEM = 5,     /* the operating system refused */
  SWB_ERR_INTERNAL = 6,   /* a fault of Switchback's, such as a plan that failed verification */
  SWB_ERR_NEEDS_PLAN = 7, /* call swb_plan, await its event, and try again */
  SWB_ERR_WOULD_DROP = 8  /* see SWB_PLAN_KEEP_CARRIED */
};

/* ---- The engine ---- */

enum { SWB_LOG_ERROR = 1, SWB_LOG_WARNING = 2, SWB_LOG_INFO = 3 };

enum {
  SWB_CONFIG_NO_WORKER = 1,      /* start no thread: the host calls swb_run_job */
  SWB_CONFIG_STAGED_INSTALL = 2, /* send nothing to the kernel until swb_install */
  /* Follow the kernel from swb_next_event: repair when a device loses its carrier, revert when it is back, keep the
   * neighbours resolved, and restore routes that go missing. */
  SWB_CONFIG_WATCH_KERNEL = 4,
  /* A call sends only a few hundred routes, and swb_next_event the rest, so that a repair can come between them.
   * A stage is finished once no entry is pending. */
  SWB_CONFIG_PACED_INSTALL = 8
};

enum {
  SWB_REPAIR_BATCH = 0,     /* replace each route on the lost hop, the most important first */
  SWB_REPAIR_TWO_STAGE = 1, /* replace one route for each bypass to the next router; other backups go in the batch */
  SWB_REPAIR_GATE = 2       /* switch devices that the engine makes; needs SWB_CONFIG_WATCH_KERNEL */
};

typedef struct swb_rsvp_config swb_rsvp_config;

typedef struct swb_config {
  size_t size;
  uint32_t flags;
  void* context; /* passed to every callback; no callback may call the engine */

  /* Both or neither. The worker calls them too, so they must be thread-safe. Blocks are aligned as malloc's are. */
  void* (*allocate)(void* context, size_t bytes);
  void (*release)(void* context, void* block, size_t bytes);
  size_t memory_budget; /* bytes; 0 for no limit */
  size_t spare_lsps;    /* how many more LSPs or VPNs each plan leaves memory for; 0 for 1024 */

  /* Called only from within the host's own calls. */
  void (*log)(void* context, int32_t level, const char* text);

  const char* router; /* the router whose entries this engine installs; NULL to plan only */
  /* The labels granted to `router`, and the default for routers that state none. With both 0, all are granted,
   * which leaves none for RSVP or private labels. */
  uint32_t first_label;
  uint32_t label_count;
  uint32_t route_protocol; /* marks our kernel routes, 5 to 255; 0 for 200 */

  /* Both or neither; they replace the netlink socket. Each moves one datagram without blocking, and returns its
   * length or a negated errno (-EAGAIN when there is nothing to receive, -ENOBUFS after a loss). Pass on only what
   * comes from the kernel. swb_fd cannot see the host's sockets: call swb_next_event when one is readable. */
  ptrdiff_t (*netlink_send)(void* context, const void* data, size_t bytes);
  ptrdiff_t (*netlink_receive)(void* context, void* buffer, size_t capacity);
  /* With those two and SWB_CONFIG_WATCH_KERNEL: as netlink_receive, from a second socket that has joined the groups
   * for links, neighbours, and IPv4 and MPLS routes. */
  ptrdiff_t (*netlink_notification)(void* context, void* buffer, size_t capacity);

  uint32_t repair_mode;
  /* For SWB_REPAIR_TWO_STAGE: labels for the second lookup, one for each bypass that starts here. No plan may use
   * them. */
  uint32_t first_private_label;
  uint32_t private_label_count;
  uint32_t hold_down_ms;    /* how long a hop must stay up before traffic returns to it */
  uint32_t carrier_poll_ms; /* Linux can report a carrier loss a second late, so the engine also asks; 0 for 10 */
  /* Nanoseconds; NULL for CLOCK_MONOTONIC. With a clock of its own, the host calls swb_next_event as time passes. */
  uint64_t (*clock)(void* context);
  const swb_rsvp_config* rsvp; /* for a router that signals LSPs; NULL leaves RSVP off */
} swb_config;

/* The cause of an error goes to the log. */
SWB_API swb_status swb_create(const swb_config* config, swb_engine** engine);
/* Leaves the kernel's routes in place, so that forwarding outlives the host. */
SWB_API void swb_destroy(swb_engine* engine);
/* The place and cause of the latest error, until the next error. */
SWB_API const char* swb_last_error(const swb_engine* engine);

typedef struct swb_counters {
  size_t size;
  uint64_t memory_in_use; /* bytes */
  uint64_t memory_peak;
  uint64_t plans_adopted;
  uint64_t plans_overtaken; /* discarded and started again because of a newer change */
  uint64_t admissions;      /* by swb_admit_lsp and swb_admit_vpn */
  uint64_t rejections;
  uint64_t repairs;
  uint64_t reverts;
  uint64_t reconciliations;   /* dumps of the kernel's routes */
  uint64_t entries_installed; /* the next three describe the present */
  uint64_t entries_pending;
  uint64_t entries_failed;
} swb_counters;

SWB_API swb_status swb_get_counters(swb_engine* engine, swb_counters* counters);

/* ---- Describing the network: see switchback.capnp for each field ---- */

enum { SWB_NODE_PSEUDONODE = 1, SWB_NODE_OVERLOAD = 2, SWB_NODE_EXPLICIT_NULL = 4 };

typedef struct swb_node {
  size_t size;
  const char* name;
  uint32_t flags;
  uint32_t first_label;
  uint32_t label_count;
  uint8_t address[4];
} swb_node;

enum {
  SWB_LINK_ASYMMETRIC = 1, /* read reverse_capacity and reverse_metric */
  SWB_LINK_ONLY_A_ADVERTISES = 2,
  SWB_LINK_ONLY_B_ADVERTISES = 4,
  SWB_LINK_HAS_COST = 8 /* read cost, which is otherwise 1 */
};

typedef struct swb_link {
  size_t size;
  const char* name;
  const char* a;
  const char* b;
  double capacity;
  double metric; /* it may be 0: among paths of equal metric, fewer links win */
  double reverse_capacity;
  double reverse_metric;
  const char* const* srlgs;
  size_t srlg_count;
  uint32_t admin_groups;
  uint32_t flags;
  double cost;
  double utilization; /* 0 for 1 */
  uint8_t a_address[4];
  uint8_t b_address[4];
} swb_link;

enum { SWB_LSP_HAS_REVENUE = 1 }; /* without it, the revenue is the bandwidth */

typedef struct swb_lsp {
  size_t size;
  const char* name;
  const char* from;
  const char* to;
  double bandwidth;
  double revenue;
  const char* const* path; /* names of links */
  size_t path_count;
  const char* prefix; /* NULL for none */
  uint32_t include_any;
  uint32_t include_all;
  uint32_t exclude_any;
  uint32_t flags;
} swb_lsp;

typedef struct swb_site {
  size_t size;
  const char* node;
  double ingress;
  double egress;
} swb_site;

enum { SWB_CHANGES_REPLACE = 1 }; /* remove all that is not listed, but for the VPNs of swb_admit_vpn */

typedef struct swb_changes {
  size_t size;
  uint32_t flags;
  const swb_node* nodes;
  size_t node_count;
  const swb_link* links;
  size_t link_count;
  const swb_lsp* lsps;
  size_t lsp_count;
  const char* const* remove_nodes;
  size_t remove_node_count;
  const char* const* remove_links;
  size_t remove_link_count;
  const char* const* remove_lsps;
  size_t remove_lsp_count;
  const swb_site* hoses;
  size_t hose_count;
  const char* const* remove_hoses;
  size_t remove_hose_count;
} swb_changes;

/* Records changes for the next plan; the installed plan stays until then. Removing what is absent, or
 * setting what is so already, does nothing. */
SWB_API swb_status swb_update(swb_engine* engine, const swb_changes* changes);
/* The same, from an Update message, which can also describe the VPNs of a design. */
SWB_API swb_status swb_update_message(swb_engine* engine, const void* update, size_t bytes);

/* A link and the router at its far end. On a LAN, it is the sender's link to the pseudonode. */
typedef struct swb_hop {
  size_t size;
  const char* link;
  const char* neighbor; /* NULL for all on the link */
} swb_hop;

/* Says which hops of the network are down, in place of the last list. Plans leave out their links, or across a LAN
 * the neighbour's link to it. Unknown names are no error. It repairs nothing: see swb_repair. */
SWB_API swb_status swb_set_down_hops(swb_engine* engine, const swb_hop* hops, size_t count);

/* ---- Planning ---- */

enum {
  SWB_SCHEME_EKFLR = 0,
  SWB_SCHEME_FLR = 1,
  SWB_SCHEME_RLR = 2,
  SWB_SCHEME_LR = 3,
  SWB_SCHEME_GR = 4,
  SWB_SCHEME_UR = 5
};

enum {
  SWB_METHOD_BEST = 0,
  SWB_METHOD_ROUNDING = 1,     /* Cohen and Nakibly's heuristic */
  SWB_METHOD_APPROXIMATION = 2 /* their algorithm that leaves half of every link free */
};

enum {
  SWB_PLAN_NODE_FAILURES = 1,      /* routers fail too */
  SWB_PLAN_STRICT = 2,             /* reject an LSP that some failure would drop */
  SWB_PLAN_ONE_WAY_FAILURES = 4,   /* each direction of a link fails alone */
  SWB_PLAN_FROM_SCRATCH = 8,       /* move or drop carried LSPs freely, to carry more */
  SWB_PLAN_SPLIT = 16,             /* carry LSPs in part and over several paths, for the exact optimum */
  SWB_PLAN_ROUTE_PRIMARIES = 32,   /* choose the primaries too, whatever paths the LSPs state */
  SWB_PLAN_UNPROTECTED_BOUND = 64, /* also work out the plan's unprotectedBound */
  /* End with SWB_ERR_WOULD_DROP rather than adopt a plan that takes bandwidth from a carried LSP or VPN whose ends some
   * path still joins. After a failure, that traffic is safer on its backups. */
  SWB_PLAN_KEEP_CARRIED = 128,
  SWB_PLAN_PRICES = 256 /* also work out the plan's prices, which no snapshot keeps */
};

enum {
  SWB_HOSE_METHOD_BEST = 0,
  SWB_HOSE_METHOD_EXACT = 1, /* the rest are Chu and Lea's */
  SWB_HOSE_METHOD_DECOMPOSITION = 2,
  SWB_HOSE_METHOD_NI1 = 3,
  SWB_HOSE_METHOD_NI2 = 4,
  SWB_HOSE_METHOD_SHORTEST = 5
};

enum {
  SWB_POLICY_LINKS = 0, /* each VPN reserves its own worst case on every link */
  SWB_POLICY_EDGE = 1,  /* the hoses hold all that the LSPs leave, and a VPN is tested at its own routers only */
  /* With the rest, each VPN gets a tree with repairs. There is no hose routing, and the other options have no effect.
   */
  SWB_POLICY_TREE = 2,   /* Switchback's own, which prices scarce capacity */
  SWB_POLICY_TREE_A = 3, /* Liu, Sun and Chen's: the leanest tree, and VPNs share no bandwidth */
  SWB_POLICY_TREE_B = 4, /* they share */
  SWB_POLICY_TREE_C = 5  /* and each takes the best of every root's tree */
};

enum { SWB_HOSE_UNPROTECTED = 1 };

typedef struct swb_hose_options {
  size_t size;
  uint32_t flags;
  uint32_t method;
  uint32_t policy;
  uint32_t max_paths; /* of a pair or a detour, up to 16; 0 for a routing that has no limit and is not installed */
  double gap;         /* stop once theta is within this part of its bound; 0 for 0.01 */
  double time_limit;  /* seconds; 0 for none */
} swb_hose_options;

enum {
  SWB_DESIGN_METHOD_BEST = 0,
  SWB_DESIGN_METHOD_MCSTA = 1, /* Srikitja's heuristic, and its three other orders */
  SWB_DESIGN_METHOD_APL = 2,
  SWB_DESIGN_METHOD_SPL = 3,
  SWB_DESIGN_METHOD_DPL = 4
};

enum {
  SWB_DESIGN_EXACT = 1,          /* search on until the optimum is proved, or the time is up */
  SWB_DESIGN_NO_AGGREGATION = 2, /* each demand keeps its own effective bandwidth */
  SWB_DESIGN_FULL_MESH = 4,      /* each demand gets a path of its own */
  SWB_DESIGN_PROTECT = 8,        /* the sink trees get bypasses */
  SWB_DESIGN_HAS_EXTRA_HOPS = 16
};

/* The VPNs and classes to design for come in Update messages. */
typedef struct swb_design_options {
  size_t size;
  uint32_t flags;
  uint32_t method;
  uint32_t max_path_hops; /* links in a demand's path; 0 for no limit */
  uint32_t extra_hops;    /* the most that it may have over its shortest path */
  uint32_t candidates;    /* choose each tree from so many with fewest links; 0 for from all trees */
  double time_limit;      /* seconds, with SWB_DESIGN_EXACT; 0 for 60 */
} swb_design_options;

typedef struct swb_plan_options {
  size_t size;
  uint32_t flags;
  uint32_t scheme;
  uint32_t k;        /* for SWB_SCHEME_EKFLR; 0 for 2 */
  uint32_t max_hops; /* links in a backup; 0 for no limit */
  uint32_t method;
  uint32_t effort;                  /* 1 for the first valid plan, up to 9; 0 for 3 */
  const swb_hose_options* hose;     /* NULL: admit no VPNs, and drop those that were */
  const swb_design_options* design; /* NULL: design no sink trees */
} swb_plan_options;

/* Starts a plan and returns. One SWB_EVENT_PLAN follows, for the latest request. A change made meanwhile starts it
 * again. NULL repeats the last options, which at first are the defaults, less SWB_PLAN_FROM_SCRATCH,
 * SWB_PLAN_KEEP_CARRIED and SWB_PLAN_PRICES. The events that name what it drops or exposes follow its own. */
SWB_API swb_status swb_plan(swb_engine* engine, const swb_plan_options* options);
/* Ends the plan in progress early. It keeps the LSPs that were carried, and is adopted as usual. */
SWB_API swb_status swb_cancel(swb_engine* engine);
/* With SWB_CONFIG_NO_WORKER: runs the waiting job, if any, on the calling thread, and returns 1 if it ran one.
 * Call it after swb_plan and after swb_next_event has drained. It must not overlap itself or swb_destroy. */
SWB_API int swb_run_job(swb_engine* engine);

enum {
  SWB_EVENT_NONE = 0,
  SWB_EVENT_PROGRESS = 1,
  SWB_EVENT_PLAN = 2,         /* with SWB_OK, the plan is verified and adopted; otherwise the old one stays */
  SWB_EVENT_LSP_DROPPED = 3,  /* the new plan rejects an LSP that the old one carried */
  SWB_EVENT_ENTRY_FAILED = 4, /* a forwarding entry is not in the kernel */
  SWB_EVENT_VPN_DROPPED = 5,  /* the new plan has no reservation for a VPN that had one */
  SWB_EVENT_VPN_EXPOSED = 6,  /* the new plan carries a VPN that was protected, but some failure would drop it */
  SWB_EVENT_HOP_DOWN = 7,     /* traffic has left a next hop of this router */
  SWB_EVENT_HOP_UP = 8,       /* and returned to it */
  SWB_EVENT_TUNNEL_UP = 9,    /* these three are of a signalled LSP that starts here */
  SWB_EVENT_TUNNEL_DOWN = 10,
  SWB_EVENT_TUNNEL_REPAIRED = 11, /* it runs on a backup: plan again */
  SWB_EVENT_LSP_PREEMPTED = 12    /* one that is not of the plan has lost its reservation here */
};

typedef struct swb_event {
  size_t size;
  uint32_t type; /* ignore types that you do not know */
  swb_status status;
  const char* name; /* the LSP or VPN, the entry's label or prefix, or the hop's link; never NULL */
  const char* text; /* the cause; never NULL */
  double progress;  /* SWB_EVENT_PROGRESS: 0 to 1 */
  double revenue;   /* the rest is for SWB_EVENT_PLAN */
  double upper_bound;
  uint64_t carried;
  uint64_t rejected;
  uint64_t partial; /* carried, but they may send less than they ask for */
  uint64_t exposed; /* carried, but dropped by some failure */
  uint64_t moved;   /* carried before and now, with other primaries or backups */
  double theta;     /* of the hose routing; 0 without one */
  double theta_bound;
  double design_cost;
  uint64_t unplaced;    /* demands of the design that have no tree */
  const char* neighbor; /* of a hop; never NULL */
} swb_event;

/* Readable when swb_next_event has work. Do not read or close it. -1 for an error, such as a lack of descriptors. */
SWB_API int swb_fd(swb_engine* engine);
/* Adopts a finished plan and reads the kernel's replies. Never blocks; call it until SWB_EVENT_NONE. */
SWB_API swb_status swb_next_event(swb_engine* engine, swb_event* event);

/* ---- Single LSPs ---- */

/* The state of an LSP or a VPN. */
enum {
  SWB_UNCONFIRMED = 0, /* no promise now: a change awaits a plan, a next hop is down, or an entry is missing */
  SWB_PROTECTED = 1,   /* survives every single failure at full bandwidth */
  SWB_EXPOSED = 2,     /* carried, but the topology has no backup for some failure */
  SWB_PARTIAL = 3,     /* with SWB_PLAN_SPLIT: protected, but at less than it asks for */
  SWB_REJECTED = 4     /* if it is still wanted, each later plan tries it again */
};

typedef struct swb_lsp_status {
  size_t size;
  uint32_t state;
  uint32_t binding_label; /* at the head, it leads into the LSP; stays the same while the LSP is carried */
  const char* reason;     /* why it is not SWB_PROTECTED; never NULL */
  /* If capacity was lacking: where, in which failure ("" for none), and how much. Otherwise "" and 0. */
  const char* link;
  const char* from;
  const char* failure;
  double missing;
  double bandwidth; /* what it may send: all that it asks for, unless it is rejected or the plan splits LSPs */
} swb_lsp_status;

/* Adds an LSP to the installed plan, or resizes or otherwise changes the one with its name, moving no other.
 * SWB_ERR_NEEDS_PLAN: there is no plan, or a change to the topology or the LSPs awaits one.
 * A rejection is SWB_OK with SWB_REJECTED, and leaves everything as it was. */
SWB_API swb_status swb_admit_lsp(swb_engine* engine, const swb_lsp* lsp, swb_lsp_status* status);
SWB_API swb_status swb_remove_lsp(swb_engine* engine, const char* name);
/* Only the engine that plans knows LSPs by name. */
SWB_API swb_status swb_get_lsp(swb_engine* engine, const char* name, swb_lsp_status* status);

/* ---- VPNs, for a plan with hose options ---- */

enum { SWB_VPN_WHAT_IF = 1 }; /* decide, but change nothing */

typedef struct swb_vpn {
  size_t size;
  const char* name;
  const swb_site* sites; /* at distinct routers */
  size_t site_count;
  uint32_t flags;
} swb_vpn;

typedef struct swb_vpn_status {
  size_t size;
  uint32_t state;
  const char* reason; /* why it is not SWB_PROTECTED; never NULL */
  /* If it is rejected for lack of room: the bottleneck, and the most of the VPN that would fit. Otherwise "" and 0.
   * The bottleneck is a link, its sending end and a failure, or with SWB_POLICY_EDGE only the router. */
  const char* link;
  const char* router;
  const char* failure;
  double fraction;
} swb_vpn_status;

/* Adds a VPN, or resizes or otherwise changes the one with its name. A rejection leaves everything as it was. */
SWB_API swb_status swb_admit_vpn(swb_engine* engine, const swb_vpn* vpn, swb_vpn_status* status);
SWB_API swb_status swb_remove_vpn(swb_engine* engine, const char* name);
SWB_API swb_status swb_get_vpn(swb_engine* engine, const char* name, swb_vpn_status* status);

/* ---- Results ---- */

typedef struct swb_message swb_message;

/* The network as last described, with the admitted LSPs, as a Network message. */
SWB_API swb_status swb_export_network(swb_engine* engine, swb_message** network);
/* The installed plan, as a Plan message. */
SWB_API swb_status swb_export_plan(swb_engine* engine, swb_message** plan);
/* One VPN of it, with its tree if it has one, as a PlannedVpn message. */
SWB_API swb_status swb_export_vpn(swb_engine* engine, const char* name, swb_message** vpn);
/* One router's entries in the installed plan, as a RouterTable message. */
SWB_API swb_status swb_export_table(swb_engine* engine, const char* router, swb_message** table);
/* The same for routers that speak RSVP: tunnels and grants take the place of the LSPs' entries. SWB_ERR_STATE: the
 * plan splits LSPs, its backups are not local, it covers one-way failures, or a router or link that it uses has no
 * address of its own. */
SWB_API swb_status swb_export_signalled_table(swb_engine* engine, const char* router, swb_message** table);
/* This router's next hops and its entries that are not in the kernel, as a RouterStatus message. */
SWB_API swb_status swb_export_router_status(swb_engine* engine, swb_message** status);
/* The network as described, the last options, and the installed plan with its labels, as versioned and checksummed
 * bytes for swb_restore. Next hops and a loaded table are the host's to keep. */
SWB_API swb_status swb_export_snapshot(swb_engine* engine, swb_message** snapshot);
SWB_API const void* swb_message_data(const swb_message* message, size_t* bytes);
/* Free every message before its engine. */
SWB_API void swb_free_message(swb_message* message);

/* Replaces all that a snapshot holds, from this or any earlier version of the library, and verifies its plan on the
 * calling thread. A plan in progress ends with no event. A router sets its next hops first. The bytes are aligned as a
 * message's are. SWB_ERR_INVALID: the snapshot is damaged, or from a later version. SWB_ERR_STATE: this router lacks a
 * next hop that the plan uses, has a label outside its granted block, or is to install a hose routing that has no
 * max_paths. */
SWB_API swb_status swb_restore(swb_engine* engine, const void* snapshot, size_t bytes);

typedef struct swb_verdict {
  size_t size;
  const char* violation; /* the first one; NULL if the plan is valid */
  double revenue;        /* recomputed */
  uint64_t exposed;      /* LSPs, pairs of sites and trees that some failure drops */
  uint64_t failures;
  uint64_t overloading_failures; /* those in which some link carries more than its capacity */
} swb_verdict;

/* Replays a Plan message from any source, in every failure of the network as last described.
 * A message with a hose routing, VPNs or a design may leave out the list of LSPs. */
SWB_API swb_status swb_verify(swb_engine* engine, const swb_plan_options* options, const void* plan, size_t bytes,
                              swb_verdict* verdict);
/* The same replay, as a Loads message: what each link carries in each failure. It is also a violation here if a pair of
 * a protected hose routing leaves a failure out of its exposedTo. */
SWB_API swb_status swb_export_loads(swb_engine* engine, const swb_plan_options* options, const void* plan, size_t bytes,
                                    swb_message** loads);

/* ---- Forwarding, for an engine with a `router` ---- */

typedef struct swb_next_hop {
  size_t size;
  const char* link;     /* on a LAN, this router's link to the pseudonode */
  const char* neighbor; /* the next router */
  uint32_t ifindex;     /* 0 withdraws the next hop */
  uint8_t address[4];   /* the neighbour's IPv4 address */
  /* The rest is for RSVP, which is off on a next hop that has no local address. */
  uint8_t local_address[4];
  double bandwidth; /* the most that LSPs which are not of the plan may reserve on the device */
} swb_next_hop;

/* Says how this router reaches a neighbour. Its own plans skip links that have no next hop. */
SWB_API swb_status swb_set_next_hop(swb_engine* engine, const swb_next_hop* next_hop);

/* Makes a RouterTable message from another engine this router's wanted table. Set its next hops first.
 * Labels depend on the history of the engine that plans, so all routers must take their tables from the same one.
 * From then on, this engine refuses to plan, admit, remove or restore, since that would replace the table. A plan in
 * progress ends with no event, and what an earlier plan carried is SWB_UNCONFIRMED. */
SWB_API swb_status swb_load_table(swb_engine* engine, const void* table, size_t bytes);

enum {
  SWB_STAGE_MAKE = 1,   /* add the new labels, which no traffic uses yet */
  SWB_STAGE_SWITCH = 2, /* move ingress entries and backups onto them */
  SWB_STAGE_BREAK = 3   /* remove the labels that are no longer wanted */
};

/* Brings the kernel to the wanted table up to `stage`. It is finished once no entry is pending or failed, as
 * swb_get_counters tells. Finish a stage on every router before the next starts on any.
 * SWB_ERR_SYSTEM: some entry has failed, though the others are in. Call again to retry it. It is also the result if the
 * kernel's routes cannot be read, and then nothing is sent. */
SWB_API swb_status swb_install(swb_engine* engine, uint32_t stage);

/* Moves traffic from a next hop to its backups, or back. A NULL neighbour means all of them on the link.
 * Plans do not hear of it: see swb_set_down_hops.
 * With SWB_SCHEME_GR, SWB_SCHEME_UR and VPN trees, report the hops of other routers too, by their link and far router.
 * SWB_ERR_NOT_FOUND then means that no installed entry watches the hop, and it is not remembered.
 * SWB_ERR_SYSTEM: the kernel refused some entries; the rest have moved. */
SWB_API swb_status swb_repair(swb_engine* engine, const char* link, const char* neighbor);
/* Traffic returns once the hop has been up for hold_down_ms, and with SWB_CONFIG_WATCH_KERNEL has had its carrier. */
SWB_API swb_status swb_revert(swb_engine* engine, const char* link, const char* neighbor);

/* Dumps the kernel's routes, and restores or corrects the entries that differ. A host that does not set
 * SWB_CONFIG_WATCH_KERNEL calls it when a device returns, or when it has lost notifications. */
SWB_API swb_status swb_reconcile(swb_engine* engine);

/* ---- RSVP-TE, for an engine with `rsvp`. It takes its tables from another engine, and makes no plans; swb_update
 * gives it the network in which it finds backups for LSPs that are not of the plan. ---- */

enum { SWB_PACKET_LABELLED = 1 };

typedef struct swb_packet {
  size_t size;
  const void* data; /* a whole IPv4 packet */
  size_t bytes;
  uint32_t flags;
  uint32_t ifindex; /* send it on this device to `next_hop`, whatever its destination; with 0, route it */
  uint8_t next_hop[4];
  uint32_t label; /* with SWB_PACKET_LABELLED, push this: it leads through a bypass */
} swb_packet;

typedef struct swb_rsvp_key {
  size_t size;
  uint64_t id;           /* 48 bits */
  uint8_t peer[4];       /* 0.0.0.0 for all that have no key of their own */
  uint32_t digest_bytes; /* 16 for HMAC-MD5; a multiple of 4, up to 64 */
} swb_rsvp_key;

enum {
  SWB_RSVP_NO_REFRESH_REDUCTION = 1,
  SWB_RSVP_EXPLICIT_NULL = 2 /* as a tail, ask for label 0 */
};

struct swb_rsvp_config {
  size_t size;
  uint32_t flags;
  uint8_t router_id[4];
  uint32_t first_label; /* the labels that it signals, apart from the granted and the private ones */
  uint32_t label_count;
  uint32_t refresh_ms;              /* 0 for 30,000 */
  uint32_t hello_ms;                /* 0 sends none. A next hop whose hellos stop is repaired. */
  uint32_t max_lsps_per_neighbor;   /* 0 for 100,000 */
  uint32_t max_messages_per_second; /* from each neighbour; 0 for 100,000 */
  uint64_t seed;                    /* higher at each start, as the time of day in milliseconds is */

  void* context; /* passed to these two, which may not call the engine */
  void (*send)(void* context, const swb_packet* packet);
  /* With keys, every message is signed and checked (RFC 2747). This writes the key's HMAC of the data. */
  void (*sign)(void* context, uint64_t key_id, const void* data, size_t bytes, uint8_t* digest, size_t digest_bytes);
  const swb_rsvp_key* keys; /* of a peer's keys, the first signs and all are accepted */
  size_t key_count;
};

/* Takes a whole IPv4 packet. `now` is nanoseconds on any clock that never runs backwards. A bad packet is counted, and
 * is no error. */
SWB_API swb_status swb_rsvp_receive(swb_engine* engine, uint64_t now, uint32_t ifindex, const void* packet,
                                    size_t bytes);
/* Does a slice of what is due, and says when more will be: UINT64_MAX for never. Call it then, and after any calls
 * that change the engine, swb_rsvp_receive and swb_next_event among them. */
SWB_API swb_status swb_rsvp_run(swb_engine* engine, uint64_t now, uint64_t* deadline);
/* Each LSP that it holds state for, and its counters, as a Sessions message. */
SWB_API swb_status swb_export_sessions(swb_engine* engine, swb_message** sessions);

/* ---- dlopen ---- */

typedef struct swb_api {
  size_t size;
  swb_status (*create)(const swb_config*, swb_engine**);
  void (*destroy)(swb_engine*);
  const char* (*last_error)(const swb_engine*);
  swb_status (*get_counters)(swb_engine*, swb_counters*);
  swb_status (*update)(swb_engine*, const swb_changes*);
  swb_status (*update_message)(swb_engine*, const void*, size_t);
  swb_status (*plan)(swb_engine*, const swb_plan_options*);
  swb_status (*cancel)(swb_engine*);
  int (*run_job)(swb_engine*);
  int (*fd)(swb_engine*);
  swb_status (*next_event)(swb_engine*, swb_event*);
  swb_status (*admit_lsp)(swb_engine*, const swb_lsp*, swb_lsp_status*);
  swb_status (*remove_lsp)(swb_engine*, const char*);
  swb_status (*get_lsp)(swb_engine*, const char*, swb_lsp_status*);
  swb_status (*export_plan)(swb_engine*, swb_message**);
  swb_status (*export_table)(swb_engine*, const char*, swb_message**);
  const void* (*message_data)(const swb_message*, size_t*);
  void (*free_message)(swb_message*);
  swb_status (*verify)(swb_engine*, const swb_plan_options*, const void*, size_t, swb_verdict*);
  swb_status (*set_next_hop)(swb_engine*, const swb_next_hop*);
  swb_status (*load_table)(swb_engine*, const void*, size_t);
  swb_status (*install)(swb_engine*, uint32_t);
  swb_status (*repair)(swb_engine*, const char*, const char*);
  swb_status (*revert)(swb_engine*, const char*, const char*);
  swb_status (*admit_vpn)(swb_engine*, const swb_vpn*, swb_vpn_status*);
  swb_status (*remove_vpn)(swb_engine*, const char*);
  swb_status (*get_vpn)(swb_engine*, const char*, swb_vpn_status*);
  swb_status (*export_vpn)(swb_engine*, const char*, swb_message**);
  swb_status (*set_down_hops)(swb_engine*, const swb_hop*, size_t);
  swb_status (*export_router_status)(swb_engine*, swb_message**);
  swb_status (*export_snapshot)(swb_engine*, swb_message**);
  swb_status (*restore)(swb_engine*, const void*, size_t);
  swb_status (*reconcile)(swb_engine*);
  swb_status (*export_network)(swb_engine*, swb_message**);
  swb_status (*export_signalled_table)(swb_engine*, const char*, swb_message**);
  swb_status (*rsvp_receive)(swb_engine*, uint64_t, uint32_t, const void*, size_t);
  swb_status (*rsvp_run)(swb_engine*, uint64_t, uint64_t*);
  swb_status (*export_sessions)(swb_engine*, swb_message**);
  swb_status (*export_loads)(swb_engine*, const swb_plan_options*, const void*, size_t, swb_message**);
} swb_api;

/* The one symbol to look up. Pass SWB_API_VERSION; a library that is older than that returns NULL. Later releases only
 * add members at the end, so `size` tells which ones this library has. */
SWB_API const swb_api* swb_get_api(uint32_t version);
typedef const swb_api* (*swb_get_api_fn)(uint32_t version);

#ifdef __cplusplus
}
#endif

#endif
