// Making elements and writing numbers. Text only ever enters the page as text.

const PERIODS = ["morning", "afternoon", "early_evening", "evening", "night"], NIGHT = 4;
/** The size of the page's text, in pixels, before it is enlarged. */
const USUAL_TYPE = 13;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function phrase(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function written(number, texts, decimals = 0) {
  if (number === null || number === undefined) return "–";
  const [whole, part] = number.toFixed(decimals).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, texts.thousands) + (part ? texts.decimal + part : "");
}

/** A large figure is given in millions. */
function rounded(number, texts) {
  return number >= 1e6 ? `${written(number / 1e6, texts, number < 1e8 ? 1 : 0)} M` : written(number, texts);
}

/** That of a day of the run, from the date of day 0. */
function writtenDate(start, texts, day) {
  const fields = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  const format = (writtenDate[texts.locale] ??= new Intl.DateTimeFormat(texts.locale, fields));
  return format.format(Date.parse(start) + day * 86_400_000);
}

function percent(share, texts) {
  return `${written(100 * share, texts, share > 0 && share < 0.1 ? 1 : 0)} %`;
}

function key(look, label, color) {
  return html("span", { class: "abm-key" }, html("i", { class: look, style: color && `--key: ${color}` }), label);
}

/** Buttons of which one is pressed. `show` relabels them in place, so that the focus stays. */
function choice(names, onChoice) {
  const buttons = names.map((name) => html("button", { type: "button", onclick: () => onChoice(name) }));
  const node = html("div", { class: "abm-choice", role: "group" }, buttons);
  const show = (chosen, labels, title) => {
    node.setAttribute("aria-label", title);
    buttons.forEach((button, at) => {
      setText(button, labels[names[at]]);
      button.setAttribute("aria-pressed", names[at] === chosen);
    });
  };
  return { node, show };
}

/** Replacing a button's text while it is held down would swallow the click. */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Likewise, a node's children are made again only if what they are made `from` has changed. */
function rebuild(node, from, make) {
  const now = JSON.stringify(from);
  if (node.madeFrom !== now) node.replaceChildren(...make());
  node.madeFrom = now;
}

function channels(color) {
  return [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
}
