// Curves over the days of the run, with the days of the rules behind and beneath them.

const DASHES = { shadow: "5 4", fit: "1 4", limit: "2 2" };
const STRIP = 9;

/** The least of 1, 2, 5, 10... that is as large. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((own) => own * power).find((own) => own >= least);
}

function tickLabel(value, ceiling, texts) {
  const [unit, letter] = !value || ceiling < 1e4 ? [1, ""] : ceiling < 2e6 ? [1e3, " k"] : [1e6, " M"];
  return written(value / unit, texts, (value / unit) % 1 ? 1 : 0) + letter;
}

/** Each line has a `name`, `values`, a `color`, and perhaps a `look` among the dashes. */
function plot(holder, { lines, days, spells, strips = [], least = 4, title }, texts, colors) {
  const { clientWidth: width, clientHeight: height } = holder;
  if (!width) return;
  const left = 44, right = width - 10, top = 8, bottom = height - 17 - strips.length * STRIP - (strips.length ? 3 : 0);
  const drawn = lines.filter((line) => line.values);
  const most = Math.max(least, ...drawn.map((line) => Math.max(0, ...line.values)));
  const step = roundStep(most / (bottom > 110 ? 5 : 3)), ceiling = Math.ceil(most / step) * step;
  const x = (day) => left + ((day + 0.5) / days) * (right - left), y = (value) => bottom - (value / ceiling) * (bottom - top);
  const bar = (spell, attributes) => svg("rect", {
    x: x(spell.first_day - 0.5), width: x(spell.last_day + 1) - x(spell.first_day), fill: colors.orange, ...attributes });
  const opacity = 0.25 / Math.max(new Set(spells.map((spell) => spell.rule)).size, 3);
  const parts = spells.map((spell) => bar(spell, { y: top, height: bottom - top, opacity }));
  for (let value = 0; value <= ceiling; value += step) {
    parts.push(svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: value ? colors.faint : colors.muted }),
      svg("text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, tickLabel(value, ceiling, texts)));
  }
  for (let day = 0; day < days; day += Math.max(roundStep((days * 45) / (right - left)), 1)) {
    parts.push(svg("text", { x: x(day), y: height - 3, "text-anchor": "middle" }, `${day}`));
  }
  strips.forEach(({ rule, mark, label }, row) => {
    const at = bottom + 4 + row * STRIP, own = spells.filter((spell) => spell.rule === rule);
    parts.push(svg("g", { "data-rule": rule }, svg("title", {}, label),
      svg("rect", { x: left, width: right - left, y: at, height: STRIP - 3, fill: "#f2f4f6" }),
      svg("text", { x: left - 5, y: at + STRIP - 3, "text-anchor": "end", class: "abm-tiny" }, mark),
      own.map((spell) => bar(spell, { y: at, height: STRIP - 3, class: "abm-spell" }))));
  });
  for (const { name, values, color, look } of drawn) {
    const points = values.map((value, day) => (value === null ? "" :
      `${(values[day - 1] ?? null) === null ? "M" : "L"}${x(day).toFixed(1)} ${y(value).toFixed(1)}h0`));
    parts.push(svg("path", { d: points.join(""), stroke: color, "stroke-dasharray": DASHES[look], class: look ?? "run", "data-name": name }));
  }
  holder.replaceChildren(svg("svg", { width, height, role: "img", "aria-label": title }, parts));
}
