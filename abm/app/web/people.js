// The map's upper layer. People are written straight into the pixels, which needs no graphics card.

/** The engine says which place a person is in. The spot within it is only for the eye. */
class Crowd {
  constructor(city, count) {
    const floats = () => new Float32Array(count);
    Object.assign(this, { city, count, dx: floats(), dy: floats() });
    for (const name of ["x", "y", "fromX", "fromY", "toX", "toY", "byX", "byY"]) this[name] = floats().fill(NaN);
    let seed = 1;
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;
    for (let at = 0; at < count; at++) [this.dx[at], this.dy[at]] = [0.8 * random(), 0.8 * random()];
  }

  /** Set out for these places, some by a line. The dead, who are nowhere, get NaN and are not drawn. */
  head(where, by) {
    const { x, y, drawn } = this.city;
    this.fromX.set(this.x);
    this.fromY.set(this.y);
    for (let at = 0; at < this.count; at++) {
      this.toX[at] = x[where[at]] + this.dx[at] * drawn[where[at]];
      this.toY[at] = y[where[at]] + this.dy[at] * drawn[where[at]];
      [this.byX[at], this.byY[at]] = [x[by[at]], y[by[at]]];
    }
  }

  walk(part) {
    const eased = (own) => 1 - own * own * (3 - 2 * own), clipped = (own) => Math.min(Math.max(own, 0), 1);
    // A rider goes to the line's stop, stays there a moment, and goes on.
    const left = eased(part), toStop = eased(clipped(part / 0.4)), fromStop = eased(clipped((part - 0.6) / 0.4));
    const along = (from, by, to) => (Number.isNaN(by) ? to + left * (from - to || 0)
      : to + fromStop * (by - to) + toStop * (from - by || 0));
    for (let at = 0; at < this.count; at++) {
      this.x[at] = along(this.fromX[at], this.byX[at], this.toX[at]);
      this.y[at] = along(this.fromY[at], this.byY[at], this.toY[at]);
    }
  }

  /** The position of the nearest person within some km who `shows`, or -1. */
  nearest(x, y, reach, shows) {
    let found = -1;
    for (let at = 0; at < this.count; at++) {
      const distance = Math.hypot(this.x[at] - x, this.y[at] - y);
      if (distance < reach && shows(at)) [found, reach] = [at, distance];
    }
    return found;
  }

  /** All dots have one size, and their order has nothing to do with their state: no state looks commoner than it is. */
  draw(image, looks, { states, dots }, view) {
    const pixels = new Uint32Array(image.data.buffer).fill(0), { width, height } = image;
    const sharpness = width / view.width, scale = view.scale * sharpness;
    const [left, bottom] = view.toScreen(0, 0).map((own) => own * sharpness);
    const gap = (this.city.side_km * view.scale) / Math.sqrt(this.count);
    const size = Math.round(Math.min(Math.max(Math.sqrt(gap * view.type), 1.6), 9 * view.type) * sharpness), dot = disc(size, width);
    const palette = Object.keys(states).map((state) => {
      const [red, green, blue] = channels(dots[state] ?? states[state]);
      return view.picked in dots && view.picked !== state ? 0 : (255 << 24) | (blue << 16) | (green << 8) | red;
    });
    for (let at = 0; at < this.count; at++) {
      const color = palette[looks[at]];
      const x = Math.round(left + this.x[at] * scale - size / 2), y = Math.round(bottom - this.y[at] * scale - size / 2);
      if (!(color && x >= 0 && y >= 0 && x + size <= width && y + size <= height)) continue;
      for (let pixel = 0; pixel < dot.length; pixel++) pixels[y * width + x + dot[pixel]] = color;
    }
  }
}

function disc(size, stride) {
  const offsets = [], middle = (size - 1) / 2;
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) if (Math.hypot(x - middle, y - middle) <= size / 2) offsets.push(y * stride + x);
  }
  return offsets;
}
