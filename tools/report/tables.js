// The parts of the page that no choice changes.

const inState = (...states) => demands.filter((demand) => states.includes(demand.state));
const worstPart = (direction) => fullness(direction, direction.worst);
const busiest = [...directions].sort((x, y) => worstPart(y) - worstPart(x) || 0);

function subtitle() {
  const {node, oneWayFailures, interrupted, ...others} = data.options;
  const kinds = Object
                    .entries({
                      link: oneWayFailures ? 'link directions' : 'links',
                      srlg: 'shared-risk groups',
                      lan: 'LANs',
                      node: 'routers'
                    })
                    .filter(([prefix]) => failures.some(({name}) => name.startsWith(prefix)))
                    .map(([, kind]) => kind);
  const options = Object.entries(others).map(([key, value]) => value === true ? key : `${key} ${value}`);
  return [
    `A result of ${data.command}${options.length > 0 ? ` (${options.join(', ')})` : ''} for ` +
        `${counted(nodes.filter((each) => !each.lan).length, 'router')} and ${counted(links.length, 'link')}.`,
    data.options.unprotected || kinds.length === 0 ?
        '' :
        `The verifier has tried ${counted(failures.length, 'single failure')} of ${
            new Intl.ListFormat('en-GB').format(kinds)}.`,
    node || data.options.unprotected ? '' : 'Routers are taken not to fail.',
    interrupted ? 'The search was interrupted.' : '',
  ].join(' ');
}

function summary() {
  const {result} = data;
  const worth = {
    protect: [['Revenue', result.revenue], ['Upper bound', result.upperBound]],
    hose: [['Theta', result.theta], ['Upper bound', result.upperBound]],
    admit: [],
    design: [['Cost', result.cost], ['Lower bound', result.lowerBound]],
  }[data.command].filter(([, value]) => value !== undefined)
                    .map(([term, value]) => [term, number(value >= 1000 ? Math.round(value) : value)]);
  const always = doubt ? ['rejected'] : ['protected', 'exposed', 'rejected'];
  const counts = Object.keys(STATES)
                     .filter((state) => always.includes(state) || inState(state).length > 0)
                     .map((state) => [stateOf({state}), number(inState(state).length)]);
  const tiles = [...counts, ['Worst-case load', percent(busiest.length > 0 ? worstPart(busiest[0]) : 0)], ...worth];
  return tiles.map(([term, value]) => html('div', {}, html('dt', {}, term), html('dd', {}, value)));
}

function demandTable(id, title, rows) {
  const columns = [
    ['Name', demandButton], ['About', (demand) => demand.about], ['State', stateOf],
    ['Why', (demand) => causeOf(demand, 4)]
  ];
  return section(id, `${title} (${number(rows.length)})`, rows.length > 0 ? table(columns, rows) : note('None.'));
}

function priceTable() {
  const [prices, gain, none] = {
    protect: [data.prices.revenue, 'Revenue', 'More capacity on any one link would earn nothing, were the LSPs split.'],
    hose: [data.prices.theta, 'Theta', 'More capacity on any one link would not raise theta.'],
    admit: [data.prices.theta, 'Theta', 'More capacity on any one link would not raise theta.'],
    design: [data.prices.saving, 'Saving', 'More capacity on any one link would save nothing.'],
  }[data.command];
  const title = 'Where more capacity would buy most';
  if (!prices) {
    const why = data.command === 'design' ? 'A design that leaves demands out' : 'This kind of plan';
    return section('prices', title, note(`${why} has no prices. The rejections name the links that lack room.`));
  }
  const rows = prices.map(({link, price}) => ({link: linkNamed.get(link), price})).sort((x, y) => y.price - x.price);
  const columns = [
    ['Link', ({link}) => link.name],
    ['Between', ({link}) => `${link.a.name} and ${link.b.name}`],
    ['Capacity', ({link}) => [...new Set(link.directions.map((each) => rate(each.capacity)))].join(' and '), 'number'],
    [`${gain} for 1 Mbit/s more`, ({price}) => number(price), 'number'],
  ];
  return section(
      'prices', title,
      note(
          rows.length === 0 ?
              none :
              'From the duals of the linear program, in which traffic may split: the most that one more Mbit/s in both ' +
                  'directions would gain. Another link may soon become the limit.'),
      !data.prices.settled && note('The search for these ended early, so they are only a guide.'),
      rows.length > 0 && table(columns, rows));
}

function loadTable() {
  const what = {
    protect: '',
    hose: 'Loads are for the worst traffic within theta times the sites\' rates.',
    admit: 'Loads are for the worst traffic of the VPNs that remain, without the network\'s LSPs.',
    design: 'Loads are for the busiest period, without the network\'s LSPs.',
  }[data.command];
  return section(
      'loads', 'Links by worst-case load', what && note(what),
      table(
          [
            ['Link', (each) => each.link.name],
            ['Direction', directionName],
            ['Capacity', (each) => rate(each.capacity), 'number'],
            ['With no failure', (each) => rate(each.load), 'number'],
            ['Worst case', (each) => rate(each.worst), 'number'],
            ['Of capacity', (each) => percent(worstPart(each)), 'number'],
            ['In', (each) => failureButton(each.worstIn)],
          ],
          busiest));
}

function skippedTable() {
  const reasons = indexed(data.result.skippedLinks ?? []);
  const rows = links.filter((link) => link.directions.length === 0);
  const columns = [
    ['Link', (link) => link.name],
    ['Why', (link) => reasons.get(link.name)?.reason ?? 'it is a loop, or only one end advertises it']
  ];
  return rows.length > 0 && section('skipped', 'Skipped links', table(columns, rows));
}

function fixedTables() {
  return [
    demandTable('exposed', 'Exposed', doubt ? inState('unverified') : inState('exposed', 'unprotected')),
    demandTable('rejected', 'Rejected', inState('rejected', 'partial')),
    priceTable(),
    loadTable(),
    skippedTable(),
  ];
}
