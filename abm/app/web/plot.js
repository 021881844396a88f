// Curves over the days of the run, with the days of the rules behind and beneath them.

const DASHES = { shadow: "5 4", fit: "1 4", limit: "2 2" };
/** These are there to compare with, and may pass the top of an axis that is zoomed in. */
const COMPARED = ["no-rule", "previous", "shadow", "limit"];

/** The least of 1, 2, 5, 10... that is as large. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((own) => own * power).find((own) => own >= least);
}

function tickLabel(value, ceiling, texts) {
  const [unit, letter] = !value || ceiling < 1e4 ? [1, ""] : ceiling < 2e6 ? [1e3, " k"] : [1e6, " M"];
  return written(value / unit, texts, (value / unit) % 1 ? 1 : 0) + letter;
}

function highest(values, days) {
  return Math.max(0, ...values.slice(0, days));
}

/** A chart that stays on the page, and shows the values of the day under the pointer. */
class Plot {
  constructor(colors) {
    Object.assign(this, { colors, pointed: null, paths: new WeakMap(), most: 0 });
    this.drawing = svg("svg", { role: "img" });
    this.cursor = html("i", { class: "abm-cursor", hidden: "" });
    this.readout = html("table", { class: "abm-readout", hidden: "" });
    const point = (event) => this.point(this.dayAt?.(event.clientX - this.node.getBoundingClientRect().left) ?? null);
    this.node = html("div", {
      class: "abm-plot", tabindex: 0, onpointermove: point, onpointerdown: point,
      // A finger leaves as it lifts, and the values should stay to be read.
      onpointerleave: (event) => event.pointerType === "touch" || this.point(null),
      onblur: () => this.point(null), onkeydown: (event) => this.press(event),
    }, this.drawing, this.cursor, this.readout);
  }

  /**
   * Each line has a `name`, a `label`, `values`, a `color`, and perhaps a `look` and `marksPeak`.
   * The axis holds them all, or if `zoomed` only the run's own. While it is `held`, it does not shrink.
   */
  draw(chart, texts, type) {
    const { clientWidth: width, clientHeight: height } = this.node, { colors } = this;
    if (!width) return;
    const { days, spells, strips = [], least = 4, zoomed, held } = chart, strip = 9 * type;
    const left = 42 * type, right = width - 10, top = 16 * type;
    const bottom = height - 17 * type - strips.length * strip - (strips.length ? 3 : 0);
    const lines = chart.lines.filter((line) => line.values);
    const fitted = lines.filter((line) => !zoomed || !COMPARED.includes(line.look));
    this.most = Math.max(least, held && !zoomed ? this.most : 0, ...fitted.map((line) => highest(line.values, days)));
    const step = roundStep(this.most / (bottom > 110 * type ? 5 : 3)), ceiling = Math.ceil(this.most / step) * step;
    const x = (day) => left + ((day + 0.5) / days) * (right - left), y = (value) => bottom - (value / ceiling) * (bottom - top);
    const bar = (spell, attributes) => svg("rect", {
      x: x(spell.first_day - 0.5), width: x(spell.last_day + 1) - x(spell.first_day), fill: colors.orange, ...attributes });
    const opacity = 0.25 / Math.max(new Set(spells.map((spell) => spell.rule)).size, 3);
    const parts = spells.map((spell) => bar(spell, { y: top, height: bottom - top, opacity }));
    for (let value = 0; value <= ceiling; value += step) {
      parts.push(svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: value ? colors.faint : colors.muted }),
        svg("text", { x: left - 5, y: y(value) + (value || !strips.length ? 4 : 0) * type, "text-anchor": "end" }, tickLabel(value, ceiling, texts)));
    }
    for (let day = 0; day < days; day += Math.max(roundStep((days * 45 * type) / (right - left)), 1)) {
      parts.push(svg("text", { x: x(day), y: height - 3, "text-anchor": "middle" }, day ? `${day}` : phrase(texts.day, { day })));
    }
    strips.forEach(({ rule, mark, label }, row) => {
      const at = bottom + 4 + row * strip, own = spells.filter((spell) => spell.rule === rule);
      parts.push(svg("g", { "data-rule": rule }, svg("title", {}, label),
        svg("rect", { x: left, width: right - left, y: at, height: strip - 3, fill: "#f2f4f6" }),
        svg("text", { x: left - 5, y: at + strip - 3, "text-anchor": "end", class: "abm-tiny" }, mark),
        own.map((spell) => bar(spell, { y: at, height: strip - 3, class: "abm-spell" }))));
    });
    const frame = { x, y, days, left, right, top, bottom, ceiling, type };
    // An inner <svg> cuts off what passes its edges.
    const box = { x: 0, y: top - 2, width, height: Math.max(bottom - top + 4, 0) };
    parts.push(svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, lines.flatMap((line) => this.curve(line, frame))));
    fill(this.drawing, { width, height, "aria-label": chart.title }, []).replaceChildren(...parts, ...peaks(lines, frame, texts));
    this.dayAt = (pixel) => Math.min(Math.max(Math.floor(((pixel - left) / (right - left)) * days), 0), days - 1);
    Object.assign(this, { lines, frame, texts, chart });
    this.point(this.pointed < days ? this.pointed : null);
  }

  curve({ name, values, color, look }, frame) {
    const d = this.path(values, frame), last = Math.min(values.length, frame.days) - 1;
    const line = svg("path", { d, stroke: color, "stroke-dasharray": DASHES[look], class: look ?? "run", "data-name": name });
    if (look !== "no-rule" || name === "rt" || !d) return [line];
    return [svg("path", { d: `${d}L${frame.x(last)} ${frame.bottom}H${frame.x(0)}Z`, class: "abm-area" }), line];
  }

  /** That of a curve which has not changed is worked out once for each size of the axes. */
  path(values, { x, y, days, left, right, top, bottom, ceiling }) {
    const axes = [days, left, right, top, bottom, ceiling].join(), known = this.paths.get(values);
    if (known?.axes === axes) return known.d;
    const d = values.slice(0, days).map((value, day) => (value === null ? "" :
      `${(values[day - 1] ?? null) === null ? "M" : "L"}${x(day).toFixed(1)} ${y(value).toFixed(1)}h0`)).join("");
    this.paths.set(values, { axes, d });
    return d;
  }

  press(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || !this.frame) return;
    this.point(Math.min(Math.max((this.pointed ?? this.chart.today) + step, 0), this.frame.days - 1));
    event.preventDefault();
    event.stopPropagation();
  }

  point(day) {
    this.pointed = day;
    this.cursor.hidden = this.readout.hidden = day === null;
    if (day === null) return;
    const { x, left, right, top, bottom } = this.frame, { texts, chart } = this;
    const rows = this.lines.filter((line) => line.label && (line.values[day] ?? null) !== null).reverse().map((line) =>
      html("tr", {}, html("th", {}, keyOf(line)), html("td", {}, written(line.values[day], texts, chart.decimals))));
    const heading = `${phrase(texts.day, { day })} · ${writtenDate(chart.start, texts, day)}`;
    this.readout.replaceChildren(html("caption", {}, heading), ...rows);
    this.cursor.style.cssText = `left: ${x(day)}px; top: ${top}px; height: ${bottom - top}px`;
    this.readout.style.cssText = x(day) > (left + right) / 2 ? "left: 0" : "right: 0";
  }
}

/** A line's entry in a legend. */
function keyOf({ look, label, color }) {
  return key(look ?? "run", label, color);
}

/** Each peak's figure, moved aside if it would cover another. One above the axis stands at the top, with an arrow. */
function peaks(lines, { x, y, days, left, right, ceiling, type }, texts) {
  const taken = [];
  return lines.filter((line) => line.marksPeak).reverse().flatMap(({ values, color, look }) => {
    const most = highest(values, days), label = (most > ceiling ? "↑ " : "") + written(most, texts);
    const half = 3.8 * type * label.length;
    const at = { x: Math.min(Math.max(x(values.indexOf(most)), left + half), right - half), y: y(Math.min(most, ceiling)) - 5, half, label };
    const covers = (own) => Math.abs(own.x - at.x) < own.half + half && Math.abs(own.y - at.y) < 12 * type;
    if (!most || taken.some((own) => own.label === label && covers(own))) return [];
    const wanted = at.x, fits = () => at.x >= half && at.x <= right + 10 - half && !taken.some(covers);
    for (let tries = 1; !fits() && tries < right / 2; tries++) at.x = wanted + 2 * tries * (-1) ** tries;
    if (!fits()) return [];
    taken.push(at);
    const style = look === "no-rule" ? null : `fill: ${color}`;
    return svg("text", { x: at.x, y: at.y, "text-anchor": "middle", class: "abm-peak", style }, label);
  });
}
