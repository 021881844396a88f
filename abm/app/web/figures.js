// What stands beside the map: the headline numbers, the curves, beds, Rt, places of infection and costs.

const RULES = ["essential_only", "one_per_house", "isolate_infected", "closed_places", "open_places"];
const COSTS = ["work_days_lost", "school_days_lost", "income_lost", "confined_days"];
const NO_RULE = "#9aa5b1", PREVIOUS = "#5d3a9b";
/** Nobody can read the small charts faster, and the map needs the time. */
const SMALL_CHARTS_MS = 200;
/** Each headline, from a run's curves, on a day. */
const HEADLINES = {
  infected: (curves, day) => curves.infected[day],
  infections: (curves, day) => curves.new_infections.slice(0, day + 1).reduce((sum, own) => sum + own),
  hospitalized: (curves, day) => curves.ward[day] + curves.intensive_care[day],
  deaths: (curves, day) => curves.dead[day],
};

class Figures {
  constructor(colors, askForFit) {
    Object.assign(this, { colors, shown: "infected", zoomed: false, boxes: {}, smallPainted: 0 });
    this.headline = html("div", { class: "abm-headline" });
    this.tabs = choice(["infected", "new_infections", "dead", "population"], (name) => this.show(name));
    const fit = () => (askForFit(), this.shown === "population" || this.show("infected"));
    this.fitter = html("button", { type: "button", onclick: fit });
    this.zoomer = html("button", { type: "button", onclick: () => ((this.zoomed = !this.zoomed), (this.stale = true)) });
    this.curves = new Plot(colors);
    this.legend = html("div", { class: "abm-legend" });
    const small = ["beds", "rt", "where", "costs"].map((name) => {
      const plot = ["beds", "rt"].includes(name) ? new Plot(colors) : null;
      const box = (this.boxes[name] = { title: html("h3"), plot, body: plot?.node ?? html("div", { class: "abm-table" }) });
      return html("section", { class: `abm-box abm-small abm-${name}` }, box.title, box.body);
    });
    const main = html("section", { class: "abm-box abm-curves" }, this.tabs.node, this.curves.node,
      html("footer", {}, this.legend, html("div", { class: "abm-actions" }, this.zoomer, this.fitter)));
    this.node = html("div", { class: "abm-figures" }, this.headline, main, small);
  }

  show(name) {
    this.shown = name;
    this.stale = true;
  }

  /** `others` has the `fit`, the run with `no_rule` and the `previous` run. `type` is how much text is enlarged. */
  paint(now, day, others, texts, type) {
    const size = `${this.curves.node.clientWidth} ${this.curves.node.clientHeight} ${type}`;
    if (this.stale || size !== this.size) {
      Object.assign(this, { day, others, texts, type, size, stale: false, smallStale: true });
      this.paintButtons();
      this.paintHeadline();
      this.paintCurves();
    }
    if (!this.smallStale || now < this.smallPainted + SMALL_CHARTS_MS) return;
    Object.assign(this, { smallStale: false, smallPainted: now });
    this.paintBeds();
    this.paintRt();
    this.paintWhere();
    this.paintCosts();
  }

  /** The run without the changes made by hand, unless it lies on a curve that is drawn anyway. */
  get shadow() {
    const { run, shadow } = this.day;
    const liesOn = (curves) => ["infected", "dead"].every((name) =>
      shadow.curves[name].every((value, day) => value === curves[name]?.[day]));
    return shadow && !liesOn(run.curves) && !liesOn(this.others.no_rule.curves) ? shadow : null;
  }

  paintButtons() {
    const { curves: say, fit } = this.texts;
    this.tabs.show(this.shown, say, say.title);
    setText(this.fitter, this.others.fit?.running ? fit.running : fit.button);
    setText(this.zoomer, say.zoom);
    this.zoomer.ariaPressed = this.zoomed;
    [this.fitter.title, this.zoomer.title, this.curves.node.ariaLabel] = [fit.help, say.zoom_help, say.help];
  }

  paintHeadline() {
    const { day: { run, done }, texts, shadow } = this, { curves } = this.others.no_rule;
    const beside = (text, count, look) => html("small", { class: look }, phrase(text, { count: written(count, texts) }));
    const before = this.others.previous?.curves;
    const isKnown = done && curves.infected?.length >= done;
    this.headline.replaceChildren(...Object.entries(HEADLINES).map(([name, of]) => html("div", { class: "abm-box", "data-name": name },
      html("span", {}, texts.headline[name]), html("b", {}, written(run.now[name], texts)),
      isKnown ? beside(texts.headline.no_rule, of(curves, done - 1)) : html("small", {}, "\u00a0"),
      before && (done && before.infected.length >= done ? beside(texts.headline.previous, of(before, done - 1), "abm-previous") :
        html("small", { class: "abm-previous" }, "\u00a0")),
      shadow && beside(texts.headline.otherwise, shadow.now[name]))));
  }

  noRuleLine(name) {
    const { title, curves, running } = this.others.no_rule;
    const label = running ? phrase(this.texts.curves.computing, { name: title }) : title;
    return { name, label, color: NO_RULE, values: curves[name] ?? [], look: "no-rule" };
  }

  previousLine(name) {
    const { previous } = this.others;
    return { name, label: previous?.title, color: PREVIOUS, values: previous?.curves[name], look: "previous" };
  }

  /** A column of the run, over that of its shadow. */
  lines(name, color, label) {
    const without = phrase(this.texts.curves.shadow, { day: this.day.first_change });
    return [{ name, color, label: label ? null : without, values: this.shadow?.curves[name], look: "shadow" },
      { name, color, label: label ?? this.texts.curves.run, values: this.day.run.curves[name] ?? [] }];
  }

  draw(plot, title, lines, more = {}) {
    const { days, spells, start, done } = this.day;
    const chart = { title, lines, days, spells, start, today: done, zoomed: this.zoomed, held: this.others.no_rule.running };
    plot.draw({ ...chart, ...more }, this.texts, this.type);
  }

  paintCurves() {
    const { day, texts, colors, shown } = this, { fit, previous } = this.others, all = shown === "population";
    const names = all ? Object.keys(colors.states) : [shown], compared = all ? "infected" : shown;
    const own = names.flatMap((name) => this.lines(name, colors.states[name] ?? colors.blue, all ? texts.names[name] : null));
    const lines = [this.noRuleLine(compared), this.previousLine(compared), ...own];
    for (const line of lines) line.marksPeak = !all && line.look !== "shadow";
    const fitted = names.filter((name) => fit?.curves?.[name]);
    lines.push(...fitted.map((name) => ({ name, label: all ? null : "SAIR", values: fit.curves[name], color: colors.ink, look: "fit" })));

    if (all) for (const line of lines.slice(0, 2)) line.label += ` (${texts.names.infected})`;
    const keys = [...own.filter((line) => !line.look), lines[0]];
    if (this.shadow) keys.push(this.lines(shown, all ? colors.muted : own[0].color)[0]);
    if (previous) keys.push({ ...lines[1], label: `${lines[1].label}: ${previous.facts.replaceAll(" %", "\u00a0%")}` });
    if (fitted.length) keys.push({ look: "fit", label: this.fitInWords(fit), color: colors.ink });
    rebuild(this.legend, keys.map(({ label, color }) => [label, color]), () => keys.map(keyOf));

    const measures = [...new Set(day.spells.map((spell) => spell.rule))].filter((rule) => !RULES.includes(rule));
    const strips = [...RULES, ...measures].map((rule, at) => {
      const label = texts.rules[rule];
      return { rule, label, mark: at < RULES.length ? `${at + 1}` : texts.marks_of[rule] ?? label.slice(0, 6) };
    });
    this.draw(this.curves, texts.curves[shown], lines, { strips });
  }

  fitInWords(fit) {
    const { texts } = this, values = { day: fit.last_day, error: percent(fit.error, texts) };
    const r0 = { r0: written(fit.r0, texts, 1), city: written(fit.city_r0, texts, 1) };
    return `${phrase(texts.fit.legend, values)} ${phrase(fit.determined ? texts.fit.r0 : texts.fit.open_r0, r0)}`;
  }

  paintBeds() {
    const { texts: { beds: say }, colors, day: { run } } = this, { title, plot } = this.boxes.beds;
    const kinds = [["ward", colors.blue, say.ward], ["intensive_care", colors.pink, say.intensive_care]];
    const limits = kinds.map(([name, color]) => ({ name, color, label: say.limit, values: run.curves[`${name}_beds`], look: "limit" }));
    const limited = limits.some((line) => line.values?.some((beds) => beds !== null));
    const keys = kinds.map(([, color, label]) => key("run", label, color)), noRule = this.noRuleLine("ward");
    title.replaceChildren(say.title, html("small", {}, keys, limited ? key("limit", say.limit, colors.muted) : say.no_limit));
    noRule.label += ` (${say.ward})`;
    this.draw(plot, say.title, [noRule, ...limits, ...kinds.flatMap((kind) => this.lines(...kind))]);
  }

  paintRt() {
    const { texts, colors, day } = this, { title, plot } = this.boxes.rt;
    title.replaceChildren(`${texts.rt.title}: ${written(day.run.now.rt, texts, 2)}`, html("small", {}, texts.rt.note));
    const one = { name: "one", values: Array(day.days).fill(1), color: colors.ink, look: "limit" };
    this.draw(plot, texts.rt.title, [one, this.noRuleLine("rt"), ...this.lines("rt", colors.blue)], { least: 2, decimals: 2 });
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
      html("td", {}, rounded(run.now[name] ?? 0, texts)),
      shadow && html("td", { class: "abm-note" }, rounded(shadow.now[name], texts))))));
  }
}
