// The map. Zooming moves the routers apart, and lines and text keep their size.

// Width, as well as colour, tells the bands apart.
const BANDS = [[0.5, 'to 50%'], [0.75, 'to 75%'], [0.9, 'to 90%'], [1, 'to 100%'], [Infinity, 'overloaded']];
const bandOf = (part) => `band${BANDS.findIndex(([most]) => part <= most + 1e-12)}`;

/** Keeps texts from covering each other. */
class Space {
  static CELL = 7;
  taken = new Set();

  claim(x, y, width, height, force = false) {
    const cells = [];
    for (let i = Math.round((x - width / 2) / Space.CELL); i < Math.round((x + width / 2) / Space.CELL); ++i) {
      for (let j = Math.round((y - height / 2) / Space.CELL); j < Math.round((y + height / 2) / Space.CELL); ++j) {
        cells.push(i * 65536 + j);
      }
    }
    if (!force && cells.some((cell) => this.taken.has(cell))) return false;
    for (const cell of cells) this.taken.add(cell);
    return true;
  }
}

class NetworkMap {
  /** `pickFailure` gets the name of the failure that a click on a link or a router stands for. */
  constructor(element, pickFailure) {
    this.element = element;
    this.view = {x: 0, y: 0, scale: 1};
    this.bends = new Map();
    const groups = new Map();
    for (const link of links) {
      const key = pairKey(...[link.a.name, link.b.name].sort());
      groups.set(key, groups.get(key) ?? []).get(key).push(link);
    }
    for (const group of groups.values()) {
      group.forEach((link, i) => this.bends.set(link, (i - (group.length - 1) / 2) * (link.a === group[0].a ? 1 : -1)));
    }
    this.pickFailure = (...names) => this.dragged || pickFailure(names.find((name) => failureNamed.has(name)));
    this.listen();
  }

  listen() {
    const {element} = this;
    const STEP = 60;
    const keys = new Map([
      ['ArrowLeft', () => this.move(STEP, 0)],
      ['ArrowRight', () => this.move(-STEP, 0)],
      ['ArrowUp', () => this.move(0, STEP)],
      ['ArrowDown', () => this.move(0, -STEP)],
      ['+', () => this.zoom(1.5)],
      ['=', () => this.zoom(1.5)],
      ['-', () => this.zoom(1 / 1.5)],
      ['0', () => this.fit()],
    ]);
    element.addEventListener('keydown', (event) => {
      if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys.get(event.key)();
    });
    // Until the map is chosen, the wheel scrolls the page.
    element.addEventListener('wheel', (event) => {
      if (document.activeElement !== element && !event.ctrlKey) return;
      event.preventDefault();
      const box = element.getBoundingClientRect();
      this.zoom(
          event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - box.x - box.width / 2,
          event.clientY - box.y - box.height / 2);
    }, {passive: false});
    element.addEventListener('pointerdown', (event) => Object.assign(this, {grip: event, dragged: false}));
    addEventListener('pointerup', () => this.grip = undefined);
    addEventListener('pointermove', (event) => {
      if (!this.grip) return;
      const [dx, dy] = [event.clientX - this.grip.clientX, event.clientY - this.grip.clientY];
      if (!this.dragged && Math.hypot(dx, dy) < 4) return;
      Object.assign(this, {grip: event, dragged: true});
      this.move(dx, dy);
    });
    addEventListener('resize', () => this.draw());
  }

  move(dx, dy) {
    this.view.x += dx;
    this.view.y += dy;
    this.draw();
  }

  /** Round a point that is given from the middle. */
  zoom(wanted, x = 0, y = 0) {
    const {view} = this;
    const factor = Math.min(Math.max(view.scale * wanted, 0.5), 500) / view.scale;
    this.view = {x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor};
    this.draw();
  }

  fit() {
    this.view = {x: 0, y: 0, scale: 1};
    this.draw();
  }

  /** A scene is {failure, routes, backups, ends}. The lists hold link directions and routers. */
  show(scene) {
    this.scene = scene;
    this.draw();
  }

  place() {
    const {width, height} = this.element.getBoundingClientRect();
    const [[left, right], [low, high]] =
        ['x', 'y'].map((axis) => [Math.min, Math.max].map((extreme) => extreme(...nodes.map((node) => node[axis]))));
    const room = [(width - 110) / (right - left || 1e-9), (height - 60) / (high - low || 1e-9)];
    // A drawing with no coordinates has no true shape, so it may stretch to use the room.
    const stretch = data.network.nodes?.some((node) => node.x !== undefined) ? 1 : 2;
    const [xUnit, yUnit] = room.map((unit) => Math.min(unit, stretch * Math.min(...room)) * this.view.scale);
    for (const node of nodes) {
      node.at = [
        width / 2 + this.view.x + (node.x - (left + right) / 2) * xUnit,
        height / 2 + this.view.y - (node.y - (low + high) / 2) * yUnit,
      ];
    }
    for (const link of links) {
      const [[ax, ay], [bx, by]] = [link.a.at, link.b.at];
      const bend = 18 * this.bends.get(link) / (Math.hypot(bx - ax, by - ay) || 1);
      const point =
          (t, out) => [ax + (bx - ax) * t - (by - ay) * bend * out, ay + (by - ay) * t + (bx - ax) * bend * out];
      link.spots = [0.5, 0.35, 0.65].map((t) => point(t, 4 * t * (1 - t)));
      link.shape = `M${link.a.at}Q${point(0.5, 2)} ${link.b.at}`;
    }
  }

  /** How a link looks in the scene. */
  look(link) {
    const {failure} = this.scene;
    const part = Math.max(0, ...link.directions.map((each) => fullness(each, loadIn(each, failure))));
    const down = anyDown(link.directions, failure);
    const rises = failure && link.directions.some((each) => loadIn(each, failure) > each.load);
    const lines = link.directions.map(
        (each) => `${each.from.name} → ${each.to.name}: ` +
            (failure?.down.has(each) ? 'down' : `${rate(loadIn(each, failure))} of ${rate(each.capacity)}`));
    return {
      link,
      part,
      down,
      rises,
      kind: link.directions.length === 0 ? 'skipped' :
          down                           ? 'down' :
                                           bandOf(part),
      tip: [link.name, ...lines].join('\n'),
    };
  }

  draw() {
    this.place();
    const {failure, routes, backups, ends} = this.scene;
    const looks = links.map((link) => this.look(link)).sort((x, y) => x.part - y.part);
    const [onRoute, onBackup] = [routes, backups].map((steps) => new Set(steps.map((step) => step.link)));
    const chosen = new Set([...onRoute, ...onBackup]);
    const marked =
        (set, kind) => [...set].map((link) => svg('path', {d: link.shape, class: kind}, svg('title', {}, link.name)));
    const line = ({link, kind, down}) => svg(
        'path', {d: link.shape, class: chosen.size > 0 && !down ? `${kind} aside` : kind}, svg('title', {}, link.name));
    const target = ({link, tip}) =>
        svg('path', {
          d: link.shape,
          class: 'target',
          click: () => this.pickFailure(`link:${link.name}`, `link:${link.name} from ${link.a.name}`),
        },
            svg('title', {}, tip));
    const size = nodes.length > 150 ? 3 : nodes.length > 40 ? 4.5 : 7;
    const dot = (node) => {
      const [x, y] = node.at;
      const shape = node.lan ? {x: x - size, y: y - size, width: 2 * size, height: 2 * size} :
                               {cx: x, cy: y, r: ends.includes(node) ? size + 2 : size};
      const kind = `router${ends.includes(node) ? ' end' : ''}${node === failure?.router ? ' dead' : ''}`;
      const click = () => this.pickFailure(`node:${node.name}`, `lan:${node.name}`);
      return svg(node.lan ? 'rect' : 'circle', {...shape, class: kind, click}, svg('title', {}, node.name));
    };
    const layers = [
      looks.map(line),
      marked(onRoute, 'route'),
      marked(onBackup, 'backup'),
      looks.map(target),
      nodes.map(dot),
      this.texts(looks.reverse(), chosen, size),
    ];
    this.element.replaceChildren(...layers.map((layer) => svg('g', {}, layer)));
  }

  /** What matters most is placed first, and what then has no room shows after zooming in. */
  texts(looks, chosen, size) {
    const space = new Space();
    const all = [];
    const put = ([x, y], text, kind, force) =>
        space.claim(x, y, 7.6 * text.length + 8, 16, force) && all.push(svg('text', {x, y, class: kind}, text));
    const name = (node) => {
      const text = node.name.length > 24 ? `${node.name.slice(0, 23)}…` : node.name;
      const [x, y] = node.at;
      const [above, beside] = [size + 13, size + 12 + 3.8 * text.length];
      [[x, y - above], [x, y + above], [x + beside, y], [x - beside, y]].some((at) => put(at, text, 'name'));
    };
    const load = ({link, part, rises}) =>
        link.spots.some((at) => put(at, `${rises ? '▲' : ''}${percent(part)}`, 'load'));
    for (const node of nodes) space.claim(...node.at, 2 * size, 2 * size, true);
    for (const look of looks.filter((each) => each.down)) put(look.link.spots[0], '✕', 'cross', true);
    const first = new Set([...this.scene.ends, ...[...chosen].flatMap((link) => [link.a, link.b])]);
    const loaded = looks.filter((look) => look.part > 0 && !look.down && (chosen.size === 0 || chosen.has(look.link)));
    const urgent = (look) => look.rises || look.part > 0.9;
    first.forEach(name);
    loaded.filter(urgent).slice(0, 8).forEach(load);
    nodes.filter((node) => !first.has(node)).sort((x, y) => y.links.length - x.links.length).forEach(name);
    [...loaded.filter(urgent).slice(8), ...loaded.filter((look) => !urgent(look))].forEach(load);
    return all;
  }
}

function legend() {
  const kinds =
      [...BANDS.map(([, text], i) => [`band${i}`, text]), ['down', '✕ down'], ['route', 'path'], ['backup', 'backup']];
  if (links.some((link) => link.directions.length === 0)) kinds.push(['skipped', 'skipped']);
  const items =
      kinds.map(([kind, text]) => html('li', {}, svg('svg', {}, svg('path', {d: 'M0 5H28', class: kind})), text));
  return [...items, html('li', {}, '▲ more than with no failure')];
}
