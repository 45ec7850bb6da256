// The network, its failures, and the loads that the verifier has counted.

const data = JSON.parse(byId('data').textContent);
const indexed = (items) => new Map(items.map((item) => [item.name, item]));

const nodes =
    (data.network.nodes ?? [])
        .map(
            (node, i) =>
                ({name: node.name, lan: node.pseudonode, x: data.places[2 * i], y: data.places[2 * i + 1], links: []}));
const nodeNamed = indexed(nodes);

const links =
    (data.network.links ??
     []).map((link) => ({name: link.name, a: nodeNamed.get(link.a), b: nodeNamed.get(link.b), directions: []}));
const linkNamed = indexed(links);
for (const link of links) {
  link.a.links.push(link);
  link.b.links.push(link);
}

const otherEnd = (link, node) => link.a === node ? link.b : link.a;
const directionFrom = (link, node) => link?.directions.find((each) => each.from === node);
// A result that is not valid may name links that there are not.
const linksOf = (names) => (names ?? []).map((name) => linkNamed.get(name)).filter(Boolean);
const fullness = (direction, load) => load > 0 ? load / direction.capacity : 0;

const failures = (data.loads.failures ??
                  []).map((name) => ({
                            name,
                            router: name.startsWith('node:') ? nodeNamed.get(name.slice('node:'.length)) : undefined,
                            down: new Set(),
                            loads: new Map(),
                          }));
const failureNamed = indexed(failures);

const directions = (data.loads.directions ?? []).map((given) => {
  const link = linkNamed.get(given.link);
  const from = nodeNamed.get(given.from);
  const direction =
      {link, from, to: otherEnd(link, from), capacity: given.capacity, load: given.load, worst: given.load};
  link.directions.push(direction);
  for (const i of given.downIn ?? []) failures[i].down.add(direction);
  for (const {failure, load} of given.changes ?? []) {
    failures[failure].loads.set(direction, load);
    if (load > direction.worst) Object.assign(direction, {worst: load, worstIn: failures[failure]});
  }
  return direction;
});

// Stands in for a failure where the choice is the working network. With no choice, the map shows the worst case.
const noFailure = {
  name: 'none',
  down: new Set(),
  loads: new Map()
};

function loadIn(direction, failure) {
  if (!failure) return direction.worst;
  return failure.down.has(direction) ? 0 : failure.loads.get(direction) ?? direction.load;
}

/** The link directions of a path. */
function follow(start, names) {
  const steps = [];
  let at = start;
  for (const link of linksOf(names)) {
    const step = directionFrom(link, at);
    if (!step) break;
    steps.push(step);
    at = step.to;
  }
  return steps;
}

/** The link directions of a tree, each towards its root. */
function towards(root, names) {
  const left = new Set(linksOf(names));
  const steps = [];
  const reached = root ? [root] : [];
  for (const node of reached) {
    for (const link of node.links.filter((each) => left.delete(each))) {
      reached.push(otherEnd(link, node));
      steps.push(directionFrom(link, otherEnd(link, node)));
    }
  }
  return steps.filter(Boolean);
}

/** The link directions of a hop: two if it crosses a LAN. */
function hopSteps(link, neighbor) {
  if (!link) return [];
  if (link.a === neighbor || link.b === neighbor) return [directionFrom(link, otherEnd(link, neighbor))];
  const lan = link.a.lan ? link.a : link.b;
  const exit = lan.links.find((each) => otherEnd(each, lan) === neighbor && each.directions.length > 0);
  return [directionFrom(link, otherEnd(link, lan)), directionFrom(exit, lan)];
}

const anyDown = (steps, failure) => steps.some((step) => failure?.down.has(step));
