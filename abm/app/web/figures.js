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

  paint(day, fit, words) {
    const size = `${this.curves.clientWidth} ${this.curves.clientHeight}`;
    if (!this.stale && size === this.size) return;
    Object.assign(this, { day, words, size, stale: false });
    this.tabs.show(this.shown, words.curves, words.curves.title);
    setText(this.fitter, fit?.running ? words.fit.running : words.fit.button);
    this.paintHeadline();
    this.paintCurves(fit?.curves && fit);
    this.paintBeds();
    this.paintRt();
    this.paintWhere();
    this.paintCosts();
  }

  paintHeadline() {
    const { day: { run, shadow }, words } = this;
    this.headline.replaceChildren(...HEADLINES.map((name) => html("div", { class: "abm-box", "data-name": name },
      html("span", {}, words.headline[name]), html("b", {}, written(run.now[name], words)),
      html("small", {}, shadow ? phrase(words.headline.otherwise, { count: written(shadow.now[name], words) }) : "\u00a0"))));
  }

  /** A column of the run, over that of its shadow. */
  lines(name, color) {
    const { run, shadow } = this.day;
    return [{ name, color, values: shadow?.curves[name], look: "shadow" }, { name, color, values: run.curves[name] }];
  }

  plot(holder, title, lines, more = {}) {
    plot(holder, { title, lines, days: this.day.days, spells: this.day.spells, ...more }, this.words, this.colors);
  }

  paintCurves(fit) {
    const { day, words, colors, shown } = this, all = shown === "population";
    const names = all ? Object.keys(colors.states) : [shown], color = (name) => colors.states[name] ?? colors.blue;
    const fitted = names.filter((name) => fit?.curves[name]);
    const keys = all ? names.map((name) => key("line", words.names[name], color(name))) : [];
    if (day.shadow) keys.push(key("dashed", phrase(words.curves.shadow, { day: day.first_change }), all ? colors.muted : color(shown)));
    if (fitted.length) keys.push(key("dotted", this.fitInWords(fit), colors.ink));
    this.legend.replaceChildren(...(keys.length ? keys : [words.curves.hint]));
    const others = [...new Set(day.spells.map((spell) => spell.rule))].filter((rule) => !RULES.includes(rule));
    const strips = [...RULES, ...others].map((rule, at) => {
      const label = words.rules[rule];
      return { rule, label, mark: at < RULES.length ? `${at + 1}` : words.marks_of[rule] ?? label.slice(0, 6) };
    });
    const lines = names.flatMap((name) => this.lines(name, color(name)));
    lines.push(...fitted.map((name) => ({ name, values: fit.curves[name], color: colors.ink, look: "fit" })));
    this.plot(this.curves, words.curves[shown], lines, { strips });
  }

  fitInWords(fit) {
    const { words } = this, values = { day: fit.last_day, error: percent(fit.error, words) };
    const r0 = { r0: written(fit.r0, words, 1), city: written(fit.city_r0, words, 1) };
    return `${phrase(words.fit.legend, values)} ${phrase(fit.determined ? words.fit.r0 : words.fit.open_r0, r0)}`;
  }

  paintBeds() {
    const { words, colors, day: { run } } = this, { title, body } = this.boxes.beds;
    const kinds = [["ward", colors.blue], ["intensive_care", colors.pink]];
    const limits = kinds.map(([name, color]) => ({ name, color, values: run.curves[`${name}_beds`], look: "limit" }));
    const limited = limits.some((line) => line.values?.some((beds) => beds !== null));
    const keys = kinds.map(([name, color]) => key("line", words.beds[name], color));
    title.replaceChildren(words.beds.title, html("small", {}, keys, limited ? key("dotted", words.beds.limit, colors.muted) : words.beds.no_limit));
    this.plot(body, words.beds.title, [...limits, ...kinds.flatMap((kind) => this.lines(...kind))]);
  }

  paintRt() {
    const { words, colors, day } = this, { title, body } = this.boxes.rt;
    title.replaceChildren(`${words.rt.title}: ${written(day.run.now.rt, words, 2)}`, html("small", {}, words.rt.note));
    const one = { name: "one", values: Array(day.days).fill(1), color: colors.ink, look: "limit" };
    this.plot(body, words.rt.title, [one, ...this.lines("rt", colors.blue)], { least: 2 });
  }

  paintWhere() {
    const { words, colors, day: { run: { where } } } = this, { title, body } = this.boxes.where;
    const counts = Object.values(where), total = counts.reduce((sum, own) => sum + own, 0) || 1, most = Math.max(1, ...counts);
    title.textContent = words.where.title;
    body.replaceChildren(html("table", {}, Object.entries(colors.kinds).map(([kind, color]) => html("tr", {},
      html("th", {}, words.where[kind]),
      html("td", { class: "abm-share" }, html("i", { style: `width: ${(100 * (where[kind] ?? 0)) / most}%; background: ${color}` })),
      html("td", {}, percent((where[kind] ?? 0) / total, words))))));
  }

  paintCosts() {
    const { words, day: { run, shadow } } = this, { title, body } = this.boxes.costs;
    title.replaceChildren(words.costs.title, ...(shadow ? [html("small", {}, words.costs.otherwise)] : []));
    body.replaceChildren(html("table", {}, COSTS.map((name) => html("tr", {}, html("th", {}, words.costs[name]),
      html("td", {}, written(run.now[name] ?? 0, words)),
      shadow && html("td", { class: "abm-note" }, written(shadow.now[name], words))))));
  }
}
