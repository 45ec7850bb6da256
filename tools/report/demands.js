// LSPs, pairs of sites, VPNs and trees, in one shape:
//   name, about, state, reason, exposedTo, ends: its routers,
//   routes(): [{about, steps}], backups(): [{about, steps, guards: the steps that it stands in for}],
//   binds(binding, router): whether traffic enters it by that label.

const STATES = {
  protected: ['✓', 'good'],
  partial: ['◐', 'warn'],
  exposed: ['!', 'warn'],
  unprotected: ['!', 'warn'],
  unverified: ['?', 'bad'],
  rejected: ['✕', 'bad'],
  removed: ['–', 'note'],
};

const routing = data.command === 'hose' ? data.result : data.result.routing;
const pairKey = (from, to) => JSON.stringify([from, to]);
const pairs = new Map((routing?.pairs ?? []).map((pair) => [pairKey(pair.from, pair.to), pair]));
const shareOf = (share = 1) => share < 1 ? `${number(share * 100)}% ` : '';
const routersNamed = (names) => names.map((name) => nodeNamed.get(name)).filter(Boolean);

function newDemand(fields) {
  const demand = {reason: '', routes: () => [], backups: () => [], binds: () => false, ...fields};
  demand.exposedTo ??= [];
  demand.state ??= demand.exposedTo.length > 0 ? 'exposed' : 'protected';
  return demand;
}

function lspBackups(head, route) {
  const primary = follow(head, route.path);
  return (route.backups ?? []).filter((backup) => primary[backup.hop] && primary[backup.leave]).map((backup) => {
    const guards = primary.slice(backup.hop, backup.hop + (primary[backup.hop].to.lan ? 2 : 1));
    const about = `${shareOf(backup.share)}for ${guards[0].from.name} → ${guards.at(-1).to.name}`;
    return {about, guards, steps: follow(primary[backup.leave].from, backup.path)};
  });
}

function lspDemands() {
  const asked = indexed(data.network.lsps ?? []);
  return (data.result.lsps ?? []).filter((lsp) => asked.has(lsp.name)).map((lsp) => {
    const {from, to, bandwidth} = asked.get(lsp.name);
    const routes = lsp.routes ?? [];
    const carried = lsp.usableBandwidth ?? routes.reduce((sum, route) => sum + (route.bandwidth ?? bandwidth), 0);
    const partial = routes.length > 0 && carried < bandwidth * (1 - 1e-6);
    const head = nodeNamed.get(from);
    return newDemand({
      name: lsp.name,
      about: `${from} → ${to}, ${rate(bandwidth)}`,
      state: routes.length === 0            ? 'rejected' :
          partial && !lsp.exposedTo?.length ? 'partial' :
                                              undefined,
      reason: partial ? `only ${rate(carried)} is carried` : lsp.reason ?? '',
      exposedTo: lsp.exposedTo,
      ends: routersNamed([from, to]),
      routes: () =>
          routes.map((route) => ({about: rate(route.bandwidth ?? bandwidth), steps: follow(head, route.path)})),
      backups: () => routes.flatMap((route) => lspBackups(head, route)),
      binds: (binding) => binding.lsp === lsp.name,
    });
  });
}

/** What the pairs use of the hose routing. */
function overRouting(used) {
  const routes = () =>
      used.flatMap((pair) => (pair.routes ?? []).map((route) => ({
                                                       about: `${shareOf(route.share)}${pair.from} → ${pair.to}`,
                                                       steps: follow(nodeNamed.get(pair.from), route.path),
                                                     })));
  function backups() {
    const ways = routes();
    return (routing.detours ?? []).flatMap((detour) => {
      const from = nodeNamed.get(detour.from);
      const link = linkNamed.get(detour.link);
      const guards = detour.neighbor ? hopSteps(link, nodeNamed.get(detour.neighbor)) : [directionFrom(link, from)];
      const crosses = ({steps}) => guards.every((step) => steps.includes(step)) &&
          (!detour.merge ||
           steps.slice(steps.indexOf(guards.at(-1)) + 1).find((step) => !step.to.lan)?.to.name === detour.merge);
      if (!ways.some(crosses)) return [];
      return (detour.routes ?? []).map((route) => ({
                                         about: `${shareOf(route.share)}for ${from.name} → ${guards.at(-1).to.name}`,
                                         guards,
                                         steps: follow(from, route.path),
                                       }));
    });
  }
  const binds = (binding, router) =>
      !binding.vpn && !binding.designed && used.includes(pairs.get(pairKey(router.name, binding.site)));
  return {routes, backups, binds, exposedTo: [...new Set(used.flatMap((pair) => pair.exposedTo ?? []))]};
}

function pairDemands() {
  return [...pairs.values()].map(
      (pair) => newDemand({
        name: `${pair.from} → ${pair.to}`,
        about: counted(pair.routes?.length ?? 0, 'path'),
        ...(pair.routes?.length ? {} : {state: 'rejected', reason: 'no path joins these sites'}),
        ends: routersNamed([pair.from, pair.to]),
        ...overRouting([pair]),
      }));
}

function overTree(decision) {
  const bothWays = (names) => linksOf(names).flatMap((link) => link.directions);
  return {
    exposedTo: decision.exposedTo,
    routes: () => [{about: 'tree', steps: bothWays(decision.tree), tree: true}],
    backups: () => (decision.repairs ?? []).map((repair) => ({
                                                  about: `for ${repair.link}`,
                                                  guards: bothWays([repair.link]),
                                                  steps: bothWays(repair.tree),
                                                  tree: true
                                                })),
    binds: (binding) => binding.vpn === decision.name,
  };
}

function vpnDemand(decision, sites, name) {
  const names = sites.map((site) => site.node);
  const fields = {name, about: `sites ${some(names)}`, ends: routersNamed(names), reason: decision.reason ?? ''};
  if (!decision.accepted) {
    const fit = decision.fraction > 0 ? `; ${Math.floor(decision.fraction * 100)}% of it would fit` : '';
    return newDemand({...fields, state: 'rejected', reason: fields.reason + fit});
  }
  const talk = (from, to) => from.ingress > 0 && to.egress > 0 && pairs.get(pairKey(from.node, to.node));
  const used = sites.flatMap((from) => sites.map((to) => talk(from, to))).filter(Boolean);
  const state = decision.reason ? 'exposed' : undefined;
  return newDemand({...fields, state, ...(routing ? overRouting(used) : overTree(decision))});
}

function vpnDemands() {
  const all = [];
  const held = new Map();
  const uses = new Map();
  const end = (name, reason) => {
    if (held.has(name)) Object.assign(held.get(name), newDemand({state: 'removed', reason}));
    held.delete(name);
  };
  for (const event of data.requests.events ?? []) {
    const decision = data.result.decisions?.[all.length];
    if (event.add === undefined) end(event.remove, 'a later request removes it');
    if (event.add === undefined || !decision) continue;
    uses.set(event.add, (uses.get(event.add) ?? 0) + 1);
    const name = uses.get(event.add) > 1 ? `${event.add} (request ${uses.get(event.add)})` : event.add;
    all.push(vpnDemand(decision, event.sites ?? [], name));
    if (!decision.accepted) continue;
    end(event.add, 'a later request resizes it');
    held.set(event.add, all.at(-1));
  }
  return all;
}

function treeDemand(tree, connection) {
  const root = nodeNamed.get(tree.root);
  const spreads = connection === 'broadcast' || connection === 'sharedBroadcast';
  const inwards = towards(root, tree.links);
  const steps = connection === 'sharedBroadcast' ? inwards.flatMap((step) => step.link.directions) :
      spreads                                    ? inwards.map((step) => directionFrom(step.link, step.to)) :
                                                   inwards;
  const kind = [tree.class, tree.period].filter(Boolean).join(', ');
  const [first, last] = spreads ? [tree.root, tree.leaf] : [tree.leaf, tree.root];
  const alike = (key, designed) => (designed[key] ?? '') === (tree[key] ?? '');
  const backupOf = (bypass) => {
    const hop = inwards.find((step) => step.from.name === bypass.from);
    if (!hop) return [];
    const guards = [hop, ...inwards.filter((step) => hop.to.lan && step.from === hop.to)];
    return [{about: `for ${bypass.from} → ${guards.at(-1).to.name}`, guards, steps: follow(hop.from, bypass.path)}];
  };
  return newDemand({
    name: `${tree.vpn}${first ? ` from ${first}` : ''}${last ? ` to ${last}` : ''}${kind ? ` (${kind})` : ''}`,
    about: counted(inwards.length, 'link'),
    state: tree.protected || tree.exposedTo?.length ? undefined : 'unprotected',
    reason: tree.protected || tree.exposedTo?.length ? '' : 'it has no bypasses',
    exposedTo: tree.exposedTo,
    ends: routersNamed([tree.root, tree.leaf]),
    routes: () => [{about: 'tree', steps, tree: true}],
    backups: () => (tree.bypasses ?? []).flatMap(backupOf),
    binds: (binding, router) => binding.designed && binding.site === tree.root &&
        (!tree.leaf || router.name === tree.leaf) &&
        ['vpn', 'class', 'period'].every((key) => alike(key, binding.designed)),
  });
}

function treeDemands() {
  const vpns = indexed(data.network.vpns ?? []);
  const unplaced =
      (data.result.unplaced ?? []).map(({vpn, demands: wanted = [], reason = '', links: full}) => newDemand({
                                         name: `${vpn}: ${some(wanted.map(({from, to}) => `${from} → ${to}`), 2)}`,
                                         about: counted(wanted.length, 'demand'),
                                         state: 'rejected',
                                         reason: reason + (full?.length ? ` (${some(full)})` : ''),
                                         ends: routersNamed(wanted.flatMap(({from, to}) => [from, to])),
                                       }));
  return [...(data.result.trees ?? []).map((tree) => treeDemand(tree, vpns.get(tree.vpn)?.connection)), ...unplaced];
}

const [demandNoun, makeDemands] = {
  protect: ['LSP', lspDemands],
  hose: ['site pair', pairDemands],
  admit: ['VPN', vpnDemands],
  design: ['tree', treeDemands],
}[data.command];
const naturally = new Intl.Collator('en', {numeric: true}).compare;
const demands = makeDemands().sort((x, y) => data.command === 'admit' ? 0 : naturally(x.name, y.name));
const doubt = data.violation && `This result is not valid for this network and these options: ${data.violation}`;
const isCarried = (demand) => demand.state !== 'rejected' && demand.state !== 'removed';
demands.forEach((demand, index) => {
  demand.index = index;
  if (isCarried(demand) && data.options.unprotected)
    Object.assign(demand, {state: 'unprotected', reason: 'no backups were asked for'});
  if (isCarried(demand) && doubt) demand.state = 'unverified';
});

/** What a failure does to a demand, or nothing if it passes it by. */
function fateOf(demand, failure) {
  demand.steps ??= demand.routes().flatMap((route) => route.steps);
  if (!anyDown(demand.steps, failure)) return '';
  if (demand.state === 'unverified') return 'not verified';
  if (demand.exposedTo.includes(failure.name) || demand.state === 'unprotected') return 'loses traffic';
  const stranded =
      demand.ends.includes(failure.router) || data.command === 'design' && isSource(demand, failure.router);
  return stranded ? 'loses its own router' : 'repaired';
}

function isSource(demand, router) {
  return router && demand.steps.some((step) => step.from === router) &&
      !demand.steps.some((step) => step.to === router);
}
