// What stands beside the map: the headline numbers, the curves, beds, Rt, places of infection and costs.

const RULES = ["essential_only", "one_per_house", "isolate_infected", "closed_places", "open_places"];
const HEADLINES = ["infected", "infections", "hospitalized", "deaths"];
const COSTS = ["work_days_lost", "school_days_lost", "income_lost", "confined_days"];

class Figures {
  constructor(colors, askForFit) {
    Object.assign(this, { colors, shown: "infected", boxes: {} });
    this.headline = html("div", { class: "abm-headline" });
    this.tabs = choice(["infected", "new_infections", "dead", "population"], (name) => this.show(name));
    const fit = () => (askForFit(), this.shown === "population" || this.show("infected"));
    this.fitter = html("button", { type: "button", onclick: fit });
    this.curves = html("div", { class: "abm-plot" });
    this.legend = html("div", { class: "abm-legend" });
    const small = ["beds", "rt", "where", "costs"].map((name) => {
      const box = (this.boxes[name] = { title: html("h3"), body: html("div", { class: "abm-plot" }) });
      return html("section", { class: `abm-box abm-${name}` }, box.title, box.body);
    });
    const main = html("section", { class: "abm-box abm-curves" }, html("header", {}, this.tabs.node, this.fitter), this.curves, this.legend);
    this.node = html("div", { class: "abm-figures" }, this.headline, main, small);
  }

  show(name) {
    this.shown = name;
    this.stale = true;
  }

  paint(day, fit, texts) {
    const size = `${this.curves.clientWidth} ${this.curves.clientHeight}`;
    if (!this.stale && size === this.size) return;
    Object.assign(this, { day, texts, size, stale: false });
    this.tabs.show(this.shown, texts.curves, texts.curves.title);
    setText(this.fitter, fit?.running ? texts.fit.running : texts.fit.button);
    this.paintHeadline();
    this.paintCurves(fit?.curves && fit);
    this.paintBeds();
    this.paintRt();
    this.paintWhere();
    this.paintCosts();
  }

  paintHeadline() {
    const { day: { run, shadow }, texts } = this;
    this.headline.replaceChildren(...HEADLINES.map((name) => html("div", { class: "abm-box", "data-name": name },
      html("span", {}, texts.headline[name]), html("b", {}, written(run.now[name], texts)),
      html("small", {}, shadow ? phrase(texts.headline.otherwise, { count: written(shadow.now[name], texts) }) : "\u00a0"))));
  }

  /** A column of the run, over that of its shadow. */
  lines(name, color) {
    const { run, shadow } = this.day;
    return [{ name, color, values: shadow?.curves[name], look: "shadow" }, { name, color, values: run.curves[name] }];
  }

  plot(holder, title, lines, more = {}) {
    plot(holder, { title, lines, days: this.day.days, spells: this.day.spells, ...more }, this.texts, this.colors);
  }

  paintCurves(fit) {
    const { day, texts, colors, shown } = this, all = shown === "population";
    const names = all ? Object.keys(colors.states) : [shown], color = (name) => colors.states[name] ?? colors.blue;
    const fitted = names.filter((name) => fit?.curves[name]);
    const keys = all ? names.map((name) => key("line", texts.names[name], color(name))) : [];
    if (day.shadow) keys.push(key("dashed", phrase(texts.curves.shadow, { day: day.first_change }), all ? colors.muted : color(shown)));
    if (fitted.length) keys.push(key("dotted", this.fitInWords(fit), colors.ink));
    this.legend.replaceChildren(...(keys.length ? keys : [texts.curves.hint]));
    const others = [...new Set(day.spells.map((spell) => spell.rule))].filter((rule) => !RULES.includes(rule));
    const strips = [...RULES, ...others].map((rule, at) => {
      const label = texts.rules[rule];
      return { rule, label, mark: at < RULES.length ? `${at + 1}` : texts.marks_of[rule] ?? label.slice(0, 6) };
    });
    const lines = names.flatMap((name) => this.lines(name, color(name)));
    lines.push(...fitted.map((name) => ({ name, values: fit.curves[name], color: colors.ink, look: "fit" })));
    this.plot(this.curves, texts.curves[shown], lines, { strips });
  }

  fitInWords(fit) {
    const { texts } = this, values = { day: fit.last_day, error: percent(fit.error, texts) };
    const r0 = { r0: written(fit.r0, texts, 1), city: written(fit.city_r0, texts, 1) };
    return `${phrase(texts.fit.legend, values)} ${phrase(fit.determined ? texts.fit.r0 : texts.fit.open_r0, r0)}`;
  }

  paintBeds() {
    const { texts, colors, day: { run } } = this, { title, body } = this.boxes.beds;
    const kinds = [["ward", colors.blue], ["intensive_care", colors.pink]];
    const limits = kinds.map(([name, color]) => ({ name, color, values: run.curves[`${name}_beds`], look: "limit" }));
    const limited = limits.some((line) => line.values?.some((beds) => beds !== null));
    const keys = kinds.map(([name, color]) => key("line", texts.beds[name], color));
    title.replaceChildren(texts.beds.title, html("small", {}, keys, limited ? key("dotted", texts.beds.limit, colors.muted) : texts.beds.no_limit));
    this.plot(body, texts.beds.title, [...limits, ...kinds.flatMap((kind) => this.lines(...kind))]);
  }

  paintRt() {
    const { texts, colors, day } = this, { title, body } = this.boxes.rt;
    title.replaceChildren(`${texts.rt.title}: ${written(day.run.now.rt, texts, 2)}`, html("small", {}, texts.rt.note));
    const one = { name: "one", values: Array(day.days).fill(1), color: colors.ink, look: "limit" };
    this.plot(body, texts.rt.title, [one, ...this.lines("rt", colors.blue)], { least: 2 });
  }

  paintWhere() {
    const { texts, colors, day: { run: { where } } } = this, { title, body } = this.boxes.where;
    const counts = Object.values(where), total = counts.reduce((sum, own) => sum + own, 0) || 1, most = Math.max(1, ...counts);
    title.textContent = texts.where.title;
    body.replaceChildren(html("table", {}, Object.entries(colors.kinds).map(([kind, color]) => html("tr", {},
      html("th", {}, texts.where[kind]),
      html("td", { class: "abm-share" }, html("i", { style: `width: ${(100 * (where[kind] ?? 0)) / most}%; background: ${color}` })),
      html("td", {}, percent((where[kind] ?? 0) / total, texts))))));
  }

  paintCosts() {
    const { texts, day: { run, shadow } } = this, { title, body } = this.boxes.costs;
    title.replaceChildren(texts.costs.title, ...(shadow ? [html("small", {}, texts.costs.otherwise)] : []));
    body.replaceChildren(html("table", {}, COSTS.map((name) => html("tr", {}, html("th", {}, texts.costs[name]),
      html("td", {}, written(run.now[name] ?? 0, texts)),
      shadow && html("td", { class: "abm-note" }, written(shadow.now[name], texts))))));
  }
}
