// Follows a packet through the routers' tables, as page.cpp lists them.

const tables = new Map((data.tables ?? []).map((each) => [nodeNamed.get(each.router), each]));
const MOST_WAYS = 32;
const TTL = 255;
const EXPLICIT_NULL = 0;

function entryOf(router, label) {
  const own = tables.get(router);
  own.byLabel ??= new Map(own.entries.map((entry) => [entry[0], entry]));
  return own.byLabel.get(label);
}

/** Where traffic enters a demand: [{router, label, site}]. */
function entrancesOf(demand) {
  return [...tables].flatMap(
      ([router, own]) =>
          own.bindings.filter((binding) => demand.binds(binding, router)).map((binding) => ({router, ...binding})));
}

const stepsOf = ([link, neighbor]) => hopSteps(links[link], nodes[neighbor]);

function actionIn([, primary, backup, watches], failure) {
  if (anyDown(stepsOf(primary), failure)) return backup;
  return watches.find((watch) => anyDown(stepsOf(watch), failure))?.[2] || primary;
}

/** What a router can make of a stack: [{share, stack, action}], with no action if it sends nothing on. */
function lookUp(router, stack, failure, share, depth = 0) {
  if (stack[0] === EXPLICIT_NULL) return lookUp(router, stack.slice(1), failure, share, depth);
  const entry = stack.length > 0 && depth < TTL && entryOf(router, stack[0]);
  if (!entry) return [{share, stack}];
  const under = stack.slice(1);
  const branches = entry[4];
  if (branches.length > 0) {
    const total = branches.reduce((sum, value, i) => sum + (i % 2) * value, 0);
    return branches.flatMap(
        (label, i) =>
            i % 2 ? [] : lookUp(router, [label, ...under], failure, share * branches[i + 1] / total, depth + 1));
  }
  const action = actionIn(entry, failure);
  if (!action || anyDown(stepsOf(action), failure)) return [{share, stack}];
  const next = [...action.slice(2), ...under];
  return action[0] < 0 ? lookUp(router, next, failure, share, depth + 1) : [{share, stack: next, action}];
}

/** The ways that packets take from an entrance, and the link directions of all of them. */
function trace({router, label}, failure) {
  const ways = [];
  const steps = new Set();
  const seen = new Set();
  function arrive(at, stack, share, hops) {
    // Past the ways that are listed, only new ground is worth covering.
    const key = `${stack} ${at.name}`;
    if (ways.length >= MOST_WAYS && seen.has(key)) return;
    seen.add(key);
    for (const sent of lookUp(at, stack, failure, share)) {
      const hop =
          {router: at, in : stack, out: sent.stack, link: links[sent.action?.[0]], next: nodes[sent.action?.[1]]};
      if (sent.action && hops.length < TTL) {
        for (const step of stepsOf(sent.action)) steps.add(step);
        arrive(hop.next, sent.stack, sent.share, [...hops, hop]);
      } else if (ways.length < MOST_WAYS) {
        ways.push({share: sent.share, hops: [...hops, hop], delivered: sent.stack.length === 0});
      }
    }
  }
  if (router !== failure?.router) arrive(router, [label], 1, []);
  return {ways, steps: [...steps]};
}
