// The controls. The choice is also in the address, so that a view can be passed on.

const MOST_LISTED = 300;
const choice = {
  failure: undefined,
  demand: undefined,
  entrance: 0
};
const findFailure = (name) => name === noFailure.name ? noFailure : failureNamed.get(name);
const networkMap = new NetworkMap(byId('map'), (name) => name && choose({failure: findFailure(name)}));

function listDemands() {
  const words = byId('search').value.toLowerCase().split(/\s+/);
  const matches = demands.filter((demand) => {
    demand.words ??= [demand.name, demand.state, ...demand.ends.map((node) => node.name)].join(' ').toLowerCase();
    return words.every((word) => demand.words.includes(word));
  });
  const listed = matches.slice(0, MOST_LISTED);
  if (choice.demand && !listed.includes(choice.demand)) listed.unshift(choice.demand);
  byId('demand').replaceChildren(...listed.map(
      (demand) => new Option(
          `${STATES[demand.state][0]} ${demand.name}${demand.state === 'protected' ? '' : ` (${demand.state})`}`,
          demand.index, false, demand === choice.demand)));
  byId('matches').textContent = `${number(matches.length)} of ${number(demands.length)}${
      matches.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : ''}`;
}

function render() {
  const {failure, demand} = choice;
  const failed = failure && failure !== noFailure;
  const focused = document.activeElement?.id;
  byId('failure').value = failure?.name ?? '';
  byId('demand').value = demand?.index ?? '';
  if (demand && byId('demand').value === '') listDemands();
  const shown = demand && demandDetails(choice);
  byId('details').replaceChildren(...[shown?.element, failed && failureDetails(failure)].filter(Boolean));
  const load = failed ? `Load while ${failure.name} is down` : failure ? 'Load with no failure' : 'Worst-case load';
  byId('caption').textContent = `${load}, in each link's fuller direction${demand ? `; ${demand.name}` : ''}`;
  networkMap.show(shown?.scene ?? {failure, routes: [], backups: [], ends: []});
  if (focused === 'entrance') byId(focused)?.focus();
}

function choose(change) {
  Object.assign(choice, change);
  const address = new URLSearchParams();
  if (choice.failure) address.set('failure', choice.failure.name);
  if (choice.demand) address.set('show', choice.demand.name);
  history.replaceState(null, '', `#${address}`);
  render();
}

/** For a choice that is made in a table, away from the map. */
function jumpTo(change) {
  choose(change);
  byId('map').focus({preventScroll: true});
  byId('explorer').scrollIntoView();
}

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const demand = demands.find((each) => each.name === address.get('show'));
  Object.assign(choice, {failure: findFailure(address.get('failure')), demand, entrance: 0});
  render();
}

function start() {
  document.title = `${data.title}: Switchback report`;
  byId('title').textContent = data.title;
  byId('subtitle').textContent = subtitle();
  Object.assign(byId('violation'), {textContent: doubt, hidden: !doubt});
  fill(byId('summary'), {}, summary());
  fill(byId('legend'), {}, legend());
  fill(byId('tables'), {}, fixedTables());
  byId('search-label').textContent = `${demandNoun[0].toUpperCase()}${demandNoun.slice(1)}s`;

  const failureOptions = [new Option('The worst for each link', ''), new Option('No failure', noFailure.name)];
  fill(
      byId('failure'), {change: (event) => choose({failure: findFailure(event.target.value)})},
      [failureOptions, failures.map(({name}) => new Option(name, name))]);
  fill(byId('demand'), {change: (event) => choose({demand: demands[event.target.value], entrance: 0})}, []);
  const clear = () => choose({failure: undefined, demand: undefined});
  byId('search').addEventListener('input', listDemands);
  byId('clear').addEventListener('click', clear);
  byId('zoom-in').addEventListener('click', () => networkMap.zoom(1.5));
  byId('zoom-out').addEventListener('click', () => networkMap.zoom(1 / 1.5));
  byId('zoom-fit').addEventListener('click', () => networkMap.fit());
  addEventListener('keydown', (event) => event.key === 'Escape' && event.target !== byId('search') && clear());
  addEventListener('hashchange', readAddress);
  listDemands();
  readAddress();
}

start();
