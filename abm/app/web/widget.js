// The clock. It shows a day period by period, and only then asks for the next, so a change acts on the next day shown.

const SPEEDS = [0.2, 0.5, 1, 2, 5, 10, Infinity];
const FASTEST_WITH_PERIODS = 2;
/** The curves that are not sent with each day. */
const OTHER_CURVES = ["fit", "no_rule", "previous"];
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float32: Float32Array };

class MapWidget {
  constructor(model) {
    Object.assign(this, { model, playing: false, waiting: false, period: 0, chosenPeriod: 0, due: 0 });
    const colors = model.get("colors");
    this.map = new CityMap(colors, (what) => model.send({ do: "inspect", ...what }));
    this.figures = new Figures(colors, () => model.send({ do: "fit" }));
    this.player = html("button", { type: "button", class: "abm-primary abm-play", onclick: () => this.play(!this.playing) });
    this.stepper = html("button", { type: "button", onclick: () => (this.play(false), this.ask()) });
    const kept = Number(inThisTab((storage) => storage.getItem("abm-speed"))) || 1;
    this.speeds = html("select", { onchange: () => inThisTab((storage) => storage.setItem("abm-speed", this.speed)) },
      SPEEDS.map((speed) => html("option", { value: speed, selected: speed === kept ? "" : null })));
    this.clock = html("h2", { class: "abm-clock" });
    this.periods = choice(PERIODS, (name) => this.choosePeriod(PERIODS.indexOf(name)));
    const transport = html("div", { class: "abm-transport" }, this.player, this.stepper, this.speeds, this.clock);
    const city = html("section", { class: "abm-box abm-city" }, transport, this.periods.node, this.map.nodes);
    this.node = html("div", { class: "abm-widget" }, city, this.figures.node);
    this.label();
  }

  get speed() {
    return Number(this.speeds.value);
  }

  /** Faster, people would only flicker, so the map holds one period of each day. */
  get walksThroughTheDay() {
    return this.playing && this.speed <= FASTEST_WITH_PERIODS;
  }

  get over() {
    return this.day?.done >= this.day?.days;
  }

  play(playing) {
    this.playing = playing;
    this.due = 0;
    this.label();
  }

  ask() {
    this.waiting = true;
    this.asked = performance.now();
    this.model.send({ do: "step", run: this.run });
  }

  choosePeriod(period) {
    this.chosenPeriod = period;
    if (this.walksThroughTheDay) this.play(false);
    if (this.day) this.showPeriod(period);
  }

  showPeriod(period) {
    const length = this.walksThroughTheDay ? 1000 / this.speed / PERIODS.length : 0;
    const still = (this.playing && !length) || matchMedia("(prefers-reduced-motion)").matches;
    this.period = period;
    this.due = length ? performance.now() + length : this.asked + 1000 / this.speed;
    this.map.goTo(period, still ? 0 : 0.7 * length || 350);
    this.label();
  }

  hear({ kind, values, arrays }, buffers) {
    arrays.forEach(([name, type], at) => {
      const { buffer, byteOffset, byteLength } = buffers[at];
      values[name] = new ARRAYS[type](buffer.slice(byteOffset, byteOffset + byteLength));
    });
    if (kind === "file") return save(values.name, values.content);
    if (kind === "day") return this.takeDay(values);
    if (kind === "card" && this.day) this.day.card = values.card;
    if (kind === "city") this.map.setCity(values), (this.day = null), (this.run = values.run);
    if (kind === "pause" || values.pause) this.playing = this.waiting = false;
    this.label();
  }

  takeDay(day) {
    if (!this.map.city) return;
    const isNew = day.done !== this.day?.done;
    this.day = day;
    this.map.setDay(day);
    this.figures.stale = true;
    if (this.over || (isNew && day.done)) this.waiting = false;
    if (this.over) this.playing = false;
    this.showPeriod(!day.done ? NIGHT : !isNew ? this.period : this.walksThroughTheDay ? 0 : this.chosenPeriod);
  }

  label() {
    const texts = this.model.get("texts"), { day } = this;
    setText(this.player, this.playing ? texts.pause : texts.play);
    setText(this.stepper, texts.step);
    this.player.disabled = this.stepper.disabled = !day || this.over;
    this.speeds.ariaLabel = this.speeds.title = texts.speed;
    SPEEDS.forEach((speed, at) => setText(this.speeds.options[at], speed === Infinity ? texts.fastest :
      phrase(speed === 1 ? texts.one_a_second : texts.a_second, { days: written(speed, texts, speed < 1 ? 1 : 0) })));
    this.periods.show(PERIODS[this.period], texts.names, texts.period);
    this.map.label(texts);
    if (!day) return;
    const date = writtenDate(day.start, texts, Math.max(day.done - 1, 0));
    const title = phrase(!day.done ? texts.ready : this.over ? texts.last_day : texts.day, { day: day.done - 1 });
    this.clock.replaceChildren(html("b", {}, title), html("span", {}, date));
    this.map.setCard(day.card, this.period);
  }

  tick(now) {
    if (!this.day) return;
    if (this.playing && !this.waiting && now >= (this.due || 0)) {
      if (this.walksThroughTheDay && this.period < NIGHT) this.showPeriod(this.period + 1);
      else this.ask();
    }
    const type = parseFloat(getComputedStyle(this.node).fontSize) / USUAL_TYPE || 1;
    const others = Object.fromEntries(OTHER_CURVES.map((name) => [name, this.model.get(name)]));
    this.map.paint(now, type);
    this.figures.paint(now, this.day, others, this.model.get("texts"), type);
  }
}

/** What the browser keeps through a reload, if it allows that. */
function inThisTab(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

function save(name, content) {
  const link = html("a", { href: URL.createObjectURL(new Blob([content])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function render({ model, el }) {
  const widget = new MapWidget(model);
  const relabel = () => ((widget.figures.stale = true), widget.label());
  const listeners = { "msg:custom": (...heard) => widget.hear(...heard), "change:texts": relabel };
  for (const name of OTHER_CURVES) listeners[`change:${name}`] = relabel;
  for (const [event, listener] of Object.entries(listeners)) model.on(event, listener);
  let request = requestAnimationFrame(function frame(now) {
    request = requestAnimationFrame(frame);
    widget.tick(now);
  });
  el.append(widget.node);
  model.send({ do: "hello" });
  return () => {
    cancelAnimationFrame(request);
    for (const [event, listener] of Object.entries(listeners)) model.off(event, listener);
  };
}

export default { render };
