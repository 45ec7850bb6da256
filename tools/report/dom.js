// Elements and figures. Strings only ever become text nodes or attribute values.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    typeof value === 'function' ? node.addEventListener(name, value) : node.setAttribute(name, value);
  }
  for (const child of children.flat()) {
    if (child) node.append(child);
  }
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS(byId('map').namespaceURI, tag), attributes, children);
const note = (text) => html('p', {class: 'note'}, text);
const section = (id, title, ...children) => html('section', {id}, html('h2', {}, title), ...children);

const numberFormat = new Intl.NumberFormat('en', {maximumFractionDigits: 3});
const smallFormat = new Intl.NumberFormat('en', {maximumSignificantDigits: 3});
const number = (value) =>
    value === undefined ? 'not stated' : (Math.abs(value) < 1 ? smallFormat : numberFormat).format(value);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;

function rate(mbps) {
  const [unit, size] = [['T', 1e6], ['G', 1e3], ['M', 1]].find(([, each]) => Math.abs(mbps) >= each) ??
      (mbps === 0 ? ['M', 1] : ['k', 1e-3]);
  return `${number(mbps / size)}\u00A0${unit}bit/s`;
}

// Rounded up, so that an overload never reads as 100%.
const percent = (part) => Number.isFinite(part) ? `${Math.max(0, Math.ceil(part * 100 - 1e-9))}%` : 'over';

/** The first few, and how many are left out. */
function some(names, most = 6) {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

/**
 * A column is [heading, cellOf, class]. Rows are made as they are asked for, which keeps a large plan quick.
 */
function table(columns, rows, first = 12) {
  const body = html('tbody');
  const more = html('button', {type: 'button', click: () => extend(200)});
  const cell = (tag, kind, content) => html(tag, kind ? {class: kind} : {}, content);
  function extend(count) {
    const shown = body.childElementCount;
    for (const row of rows.slice(shown, shown + count)) {
      body.append(html('tr', {}, columns.map(([, cellOf, kind]) => cell('td', kind, cellOf(row)))));
    }
    const left = rows.length - body.childElementCount;
    more.textContent = `Show more of the other ${number(left)}`;
    more.hidden = left === 0;
    if (shown > 0) fill(body.children[shown], {tabindex: -1}, []).focus();
  }
  extend(first);
  const head = html('thead', {}, html('tr', {}, columns.map(([heading, , kind]) => cell('th', kind, heading))));
  return html('div', {}, html('div', {class: 'scroller'}, html('table', {}, head, body)), more);
}
