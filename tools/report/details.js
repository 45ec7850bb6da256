// What the page says of the chosen failure and demand.

const pickButton = (text, change) => html('button', {type: 'button', class: 'pick', click: () => jumpTo(change)}, text);
const demandButton = (demand) => pickButton(demand.name, {demand, entrance: 0});
const failureButton = (failure) => failure ? pickButton(failure.name, {failure}) : 'no failure';
const directionName = (direction) => `${direction.from.name} → ${direction.to.name}`;

function stateOf({state}) {
  return html('span', {class: `state ${STATES[state][1]}`}, `${STATES[state][0]} ${state}`);
}

function exposureOf(demand, most) {
  const shown = demand.exposedTo.slice(0, most).flatMap((name, i) => {
    const failure = failureNamed.get(name);
    return [i > 0 ? ', ' : 'dropped by ', failure ? pickButton(name, {demand, failure, entrance: 0}) : name];
  });
  return [...shown, demand.exposedTo.length > most && ` and ${demand.exposedTo.length - most} more`];
}

/** Why it is less than protected. */
function causeOf(demand, most) {
  // A VPN's reason only words its list of failures.
  const reason = data.command === 'admit' && demand.exposedTo.length > 0 ? '' : demand.reason;
  return [reason, reason && demand.exposedTo.length > 0 && '; ', ...exposureOf(demand, most)];
}

function pathTable(heading, ways, failure) {
  const linkNames = ({steps}) => [...new Set(steps.map((step) => step.link.name))].join(', ');
  const routers = ({steps, tree}) => tree || steps.length === 0 ?
      '' :
      [steps[0].from, ...steps.map((step) => step.to)].map((node) => node.name).join(' → ');
  const now = ({steps, guards}) =>
      guards ? anyDown(guards, failure) && 'its hop is down' : anyDown(steps, failure) && '✕ cut';
  const columns = [[heading, (way) => way.about], ['Routers', routers], ['Links', linkNames], ['In this failure', now]];
  return table(columns.filter(([, cellOf]) => ways.some(cellOf)), ways);
}

function wayTable(way, ways) {
  const stack = (labels) => labels.length > 0 ? `[${labels.join(' ')}]` : 'IP';
  const columns = [
    ['Router', (hop) => hop.router.name],
    ['In', (hop) => stack(hop.in)],
    ['Out', (hop) => hop.next && stack(hop.out)],
    ['Link', (hop) => hop.link?.name],
    ['Next', (hop) => hop.next?.name ?? (way.delivered ? '✓ delivered' : '✕ dropped')],
  ];
  const share = ways.length > 1 && note(`${number(way.share * 100)}% of the flows:`);
  return html('div', {class: 'way'}, share, table(columns, way.hops, Infinity));
}

function whyNoLabels() {
  if (doubt) return 'A result that is not verified has no labels.';
  if (routing && !data.options.maxPaths) return 'A hose routing has labels only if it is made with --max-paths.';
  if (data.tables) return 'It has no labels.';
  return 'Labels are not shown, because planning again with these options did not give this very result.';
}

function labelDetails({failure, entrance}, entrances, ways) {
  if (entrances.length === 0) return [note(whyNoLabels())];
  const options =
      entrances.map((each, i) => new Option(`${each.router.name} → ${each.site}`, i, false, i === entrance));
  const change = (event) => choose({entrance: Number(event.target.value)});
  return [
    entrances.length > 1 &&
        html('p', {}, html('label', {}, 'Packets ', html('select', {id: 'entrance', change}, options))),
    note(
        `With ${
            failure && failure !== noFailure ? `${failure.name} down` :
                                               'no failure'}, outermost first, from the binding label. ` +
        'These are the labels of a first plan: a daemon has a block of its own.'),
    ways.length === 0 && note('The router where these packets enter is down.'),
    ...ways.map((way) => wayTable(way, ways)),
    ways.length === MOST_WAYS && note(`Only the first ${MOST_WAYS} ways are listed.`),
  ];
}

/** Returns the section, and the scene for the map. */
function demandDetails(choice) {
  const {demand, failure} = choice;
  const [routes, backups] = [demand.routes(), demand.backups()];
  const entrances = entrancesOf(demand);
  const traces = entrances.map((entrance) => trace(entrance, failure));
  const fate = fateOf(demand, failure);
  const stepsIn = (ways) => ways.flatMap((way) => way.steps);
  const scene = {failure, ends: demand.ends, routes: stepsIn(routes), backups: stepsIn(backups)};
  if (failure) {
    // Labels give the very links that the traffic takes. Without them, the backups whose hop is down are shown.
    const working = new Set(scene.routes);
    const taken = traces.length > 0 ? stepsIn(traces) :
                                      [...working, ...stepsIn(backups.filter((way) => anyDown(way.guards, failure)))];
    scene.routes = taken.filter((step) => working.has(step) && !failure.down.has(step));
    scene.backups = taken.filter((step) => !working.has(step) && !failure.down.has(step));
  }
  const cause = causeOf(demand, 50);
  const element = section(
      'demand-details', demand.name,
      html('p', {}, stateOf(demand), ` · ${demand.about}`, cause.some(Boolean) && ' · ', cause),
      fate && html('p', {}, `In ${failure.name}: `, html('strong', {}, fate)),
      routes.length > 0 && pathTable('Path', routes, failure),
      backups.length > 0 && pathTable('Backup', backups, failure),
      routes.length > 0 &&
          [html('h3', {}, 'Labels'), ...labelDetails(choice, entrances, traces[choice.entrance]?.ways ?? [])]);
  return {element, scene};
}

function failureDetails(failure) {
  const rank = (fate) => ['loses traffic', 'not verified', 'repaired', 'loses its own router'].indexOf(fate);
  const hit = demands.map((demand) => ({demand, fate: fateOf(demand, failure)})).filter(({fate}) => fate);
  hit.sort((x, y) => rank(x.fate) - rank(y.fate));
  const moved = [...failure.loads].sort(([x, xLoad], [y, yLoad]) => (yLoad - y.load) - (xLoad - x.load));
  const lost = hit.filter(({fate}) => fate === 'loses traffic').length;
  const down = [...new Set([...failure.down].map((direction) => direction.link.name))];
  return section(
      'failure-details', `While ${failure.name} is down`,
      html(
          'p', {}, `Down: ${some(down, 12)}. It hits ${counted(hit.length, demandNoun)}`,
          doubt ? '.' : `; traffic is dropped for ${lost}.`),
      hit.length > 0 &&
          table(
              [
                ['Name', ({demand}) => demandButton(demand)], ['About', ({demand}) => demand.about],
                ['Fate', ({fate}) => fate]
              ],
              hit, 8),
      moved.length > 0 && [
        html('h3', {}, 'Where the load changes'),
        table(
            [
              ['Link', ([direction]) => direction.link.name],
              ['Direction', ([direction]) => directionName(direction)],
              ['Before', ([direction]) => rate(direction.load), 'number'],
              ['Now', ([direction, load]) => `${load > direction.load ? '▲' : '▼'} ${rate(load)}`, 'number'],
              ['Of capacity', ([direction, load]) => percent(fullness(direction, load)), 'number'],
            ],
            moved, 8)
      ]);
}
