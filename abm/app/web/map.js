// The map: its view, its pointer and keys, and its legend.

const ARROWS = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };

class CityMap {
  constructor(colors, inspect) {
    Object.assign(this, { colors, inspect, mode: "people", picked: null, type: 1, pointers: new Map(), width: 0, height: 0 });
    this.ground = html("canvas");
    this.figures = html("canvas", { tabindex: 0, role: "application" });
    this.modes = choice(["people", "districts", "ever"], (mode) => this.setMode(mode));
    this.zoomers = [["zoom_in", "+", 1.6], ["zoom_out", "−", 1 / 1.6], ["whole", "⤢", 0]].map(([name, sign, factor]) =>
      html("button", { type: "button", name, onclick: () => this.zoomBy(factor) }, sign));
    this.ruler = html("div", { class: "abm-ruler" });
    this.card = new Card(inspect);
    this.legend = html("div", { class: "abm-legend" });
    this.caption = html("p", { class: "abm-note" });
    const tools = html("div", { class: "abm-tools" }, this.zoomers);
    this.frame = html("div", { class: "abm-map" }, this.ground, this.figures, this.modes.node, tools, this.ruler, this.card.node);
    this.nodes = [this.frame, this.legend, this.caption];
    this.listen(this.figures);
  }

  setCity(city) {
    const alike = city.side_km === this.city?.side_km;
    this.city = Object.assign(city, { drawn: drawnWidths(city), shapes: districtShapes(city) });
    city.present = city.kinds.filter((_, code) => city.kind.includes(code));
    nudgeApart(city);
    this.crowd = this.day = null;
    this.pointed = -1;
    this.pickOut(null);
    if (!alike) this.zoomBy(0);
  }

  setDay(day) {
    const admitted = this.day?.admitted;
    this.groundStale ||= this.mode !== "people" || !admitted || day.admitted.some((own, at) => own !== admitted[at]);
    this.day = day;
    this.crowd ??= new Crowd(this.city, day.look.length);
  }

  setMode(mode) {
    this.mode = mode;
    this.stale = this.groundStale = true;
    this.label(this.texts);
  }

  /** Show one state of people, or one kind of place, and fade the rest. */
  pickOut(name) {
    this.picked = name;
    this.picksPlaces = this.city.kinds.includes(name);
    this.figures.classList.toggle("abm-faded", this.picksPlaces);
    for (const button of this.legend.querySelectorAll("button")) button.ariaPressed = button.name === name;
    this.stale = this.groundStale = true;
  }

  /** Send everyone to their places of a period, in so many milliseconds. */
  goTo(period, duration) {
    const { count } = this.crowd;
    this.crowd.head(...[this.day.where, this.day.by].map((own) => own.subarray(period * count, (period + 1) * count)));
    this.trip = { start: performance.now(), duration };
  }

  get scale() {
    return (this.zoom * Math.min(this.width, this.height) * 0.98) / this.city.side_km;
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.middle[0]) * this.scale, this.height / 2 - (y - this.middle[1]) * this.scale];
  }

  toCity(x, y) {
    return [this.middle[0] + (x - this.width / 2) / this.scale, this.middle[1] - (y - this.height / 2) / this.scale];
  }

  /** About a point of the screen. A factor of 0 shows the whole city. */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    if (!this.city) return;
    const held = factor ? this.toCity(x, y) : [0, 0];
    this.zoom = factor ? Math.min(Math.max(this.zoom * factor, 1), Math.max(this.city.side_km * 15, 4)) : 1;
    this.middle ??= [0, 0];
    const [nowX, nowY] = this.toScreen(...held);
    this.panBy(x - nowX, y - nowY);
  }

  panBy(x, y) {
    const side = this.city.side_km, margin = side / 2 / this.zoom;
    const wanted = [this.middle[0] - x / this.scale || 0, this.middle[1] + y / this.scale || 0];
    this.middle = wanted.map((own) => Math.min(Math.max(own, margin), side - margin));
    this.stale = this.groundStale = true;
  }

  listen(canvas) {
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.dragged = this.pointers.size ? Infinity : 0;
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      this.drag(event.pointerId, event.offsetX, event.offsetY);
      if (!this.pointers.size) this.point(event.offsetX, event.offsetY);
    };
    canvas.onpointercancel = (event) => this.pointers.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      if (this.pointers.delete(event.pointerId) && this.dragged < 6) this.pick(event.offsetX, event.offsetY);
    };
    canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || !this.day) return;
      if (ARROWS[event.key]) this.panBy(...ARROWS[event.key]);
      else if ("+=-".includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.6 : 1.6);
      else if (event.key === "Enter") this.pick(this.width / 2, this.height / 2, 40);
      else if (event.key === "Escape") this.inspect({});
      else return;
      event.preventDefault();
      event.stopPropagation();
    };
  }

  drag(pointer, x, y) {
    const before = this.pointers.get(pointer);
    if (!before || !this.day) return;
    const [, other] = [...this.pointers].find(([own]) => own !== pointer) ?? [];
    const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
    if (other) this.zoomBy(apart([x, y]) / apart(before), ...other);
    else this.panBy(x - before[0], y - before[1]);
    this.dragged += Math.hypot(x - before[0], y - before[1]);
    this.pointers.set(pointer, [x, y]);
  }

  /** The district under the pointer is named in the legend, since not every name fits on the map. */
  point(x, y) {
    const district = this.day && this.mode !== "people" ? districtAt(this.city, ...this.toCity(x, y)) : -1;
    if (district === this.pointed) return;
    this.pointed = district;
    this.label(this.texts);
  }

  get shares() {
    return this.mode === "ever" ? this.day.ever : this.day.infected;
  }

  /** An infected person under the pointer wins. From afar a closed place wins over the others. Closer, a person under the pointer wins, unless they are faded out. */
  pick(screenX, screenY, pixels = 8) {
    if (!this.day || this.mode !== "people") return this.point(screenX, screenY);
    const { city, scale } = this, [x, y] = this.toCity(screenX, screenY);
    let place = -1;
    for (let at = 0; at < city.x.length; at++) {
      const inside = Math.max(Math.abs(city.x[at] - x), Math.abs(city.y[at] - y)) < city.drawn[at] / 2 + 1.5 / scale;
      const shows = city.kinds[city.kind[at]] !== "house" || city.drawn[at] * scale > 10;
      if (inside && shows && (place < 0 || city.drawn[at] < city.drawn[place])) place = at;
    }
    const small = place >= 0 && city.kinds[city.kind[place]] !== "house" && city.drawn[place] * scale < 24;
    const only = Object.keys(this.colors.states).indexOf(this.picked);
    const shows = (at) => (only < 0 ? !this.picksPlaces : this.day.look[at] === only);
    const red = Object.keys(this.colors.states).indexOf("infected");
    let person = this.crowd.nearest(x, y, 2 / scale, (at) => shows(at) && this.day.look[at] === red);
    if (person < 0 && !(small && only < 0)) person = this.crowd.nearest(x, y, (place < 0 ? pixels : 3) / scale, shows);
    this.inspect(person >= 0 ? { what: "person", at: person } : place >= 0 ? { what: "place", at: place } : {});
  }

  setCard(card, period) {
    if (card && (card.what !== this.followed?.what || card.at !== this.followed?.at)) {
      const among = card.what === "person" ? this.crowd : this.city, [, y] = this.toScreen(among.x[card.at], among.y[card.at]);
      this.card.node.classList.toggle("abm-above", y > 0.53 * this.height); // So as not to hide what it tells of.
    }
    this.followed = card;
    this.stale = true;
    this.card.show(card, period, this.texts);
  }

  /** Each entry is a button that picks its people or places out. */
  keys() {
    const { map: say, names } = this.texts;
    const entry = (name, icon) => html("button", { type: "button", name, class: "abm-key", title: say.pick_out,
      "aria-pressed": name === this.picked, onclick: () => this.pickOut(name === this.picked ? null : name) }, icon, names[name]);
    return [
      ...Object.entries(this.colors.dots).map(([state, color]) => entry(state, html("i", { class: "dot", style: `--key: ${color}` }))),
      ...this.city.present.map((kind) => entry(kind, placeIcon(kind))),
      html("span", { class: "abm-key" }, placeIcon("workplace", 0), say.shut),
    ];
  }

  label(texts) {
    this.texts = texts;
    const { map: say } = texts, { city, day } = this;
    this.modes.show(this.mode, say, say.view);
    this.figures.setAttribute("aria-label", say.help);
    for (const button of this.zoomers) button.ariaLabel = button.title = say[button.name];
    if (!day) return;
    const name = city.names[this.pointed] || phrase(city.generated ? say.generated_district : say.district, { number: this.pointed });
    const pointed = this.pointed >= 0 && this.mode !== "people" ? `${name}: ${percent(this.shares[this.pointed], texts)}` : "";
    const heat = () => [this.mode === "ever" ? say.heat_ever : say.heat, heatKey(this.colors, texts), html("b", {}, pointed)];
    rebuild(this.legend, [this.mode, texts.locale, city.present, pointed], this.mode === "people" ? () => this.keys() : heat);
    const counts = Object.fromEntries(["population", "houses", "closed", "open", "every"].map((own) => [own, written(city[own], texts)]));
    const sampled = city.every > 1 && this.mode === "people";
    const caption = sampled ? say.sample : `${say.whole_city} ${this.mode === "people" ? say.click : ""}`;
    const shapes = city.generated ? say.generated : { generated: say.positions, cells: say.cells }[city.plan];
    const doubt = shapes && (this.mode !== "people" || city.plan === "cells") ? `${shapes} ` : "";
    setText(this.caption, doubt + phrase(caption, { ...counts, drawn: written(day.look.length, texts) }));
  }

  /** Draw what has changed. */
  paint(now, type) {
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (!this.day || !width || !height) return;
    if (width !== this.width || height !== this.height || type !== this.type) this.resize(width, height, type);
    if (this.groundStale) this.paintGround();
    if (this.trip) {
      const part = this.trip.duration ? Math.min(Math.max(now - this.trip.start, 0) / this.trip.duration, 1) : 1;
      this.crowd.walk(part);
      this.stale = true;
      if (part === 1) this.trip = null;
    }
    if (this.stale) this.paintPeople();
    this.stale = this.groundStale = false;
  }

  resize(width, height, type) {
    Object.assign(this, { width, height, type, stale: true, groundStale: true });
    for (const canvas of [this.ground, this.figures]) {
      canvas.width = Math.round(width * Math.min(devicePixelRatio, 2));
      canvas.height = Math.round(height * Math.min(devicePixelRatio, 2));
      canvas.getContext("2d").scale(canvas.width / width, canvas.height / height);
    }
    this.image = new ImageData(this.figures.width, this.figures.height);
  }

  paintGround() {
    const context = this.ground.getContext("2d");
    context.clearRect(0, 0, this.width, this.height);
    if (this.mode === "people") drawPlaces(context, this.city, this.day.admitted, this);
    else drawDistricts(context, this.city, this.shares, this, this.texts);
    const meters = roundStep(60_000 / this.scale);
    this.ruler.style.width = `${(meters * this.scale) / 1000}px`;
    this.ruler.textContent = meters < 1000 ? `${meters} m` : `${meters / 1000} km`;
  }

  paintPeople() {
    const context = this.figures.getContext("2d");
    if (this.mode !== "people") return context.clearRect(0, 0, this.width, this.height);
    this.crowd.draw(this.image, this.day.look, this.colors, this);
    context.putImageData(this.image, 0, 0);
    if (!this.followed) return;
    const { what, at } = this.followed, among = what === "person" ? this.crowd : this.city;
    context.lineWidth = 2;
    context.strokeStyle = this.colors.ink;
    context.beginPath();
    context.arc(...this.toScreen(among.x[at], among.y[at]), 8 + (among.drawn?.[at] ?? 0) * this.scale * 0.7, 0, 2 * Math.PI);
    context.stroke();
    const lists = this.followed.chain.map(({ entries }) => entries.filter((entry) => entry.at !== null));
    for (const { at: infector } of lists[0] ?? []) this.paintInfection(context, infector, at, this.colors.ink);
    for (const { at: infected } of lists[1] ?? []) this.paintInfection(context, at, infected, this.colors.dots.infected);
  }

  /** An arrow from one person to another, where they are now. */
  paintInfection(context, from, to, color) {
    const [[x0, y0], [x1, y1]] = [from, to].map((at) => this.toScreen(this.crowd.x[at], this.crowd.y[at]));
    const angle = Math.atan2(y1 - y0, x1 - x0), head = 9 * this.type;
    if (!(Math.hypot(x1 - x0, y1 - y0) > head)) return;
    Object.assign(context, { strokeStyle: color, lineWidth: 1.5 * this.type });
    context.beginPath();
    for (const [turn, length] of [[0, Math.hypot(x1 - x0, y1 - y0)], [0.4, head], [-0.4, head]]) {
      context.moveTo(x1, y1);
      context.lineTo(x1 - length * Math.cos(angle + turn), y1 - length * Math.sin(angle + turn));
    }
    context.stroke();
  }
}
