// The districts on the map: their outlines, and their colors and names.

/** In km, so that the view's own transform draws them. */
function districtShapes(city) {
  return city.outlines.map((rings) => {
    const shape = new Path2D();
    for (const ring of rings) {
      ring.forEach(([x, y], at) => (at ? shape.lineTo(x, y) : shape.moveTo(x, y)));
      shape.closePath();
    }
    return shape;
  });
}

function fillDistricts(context, city, view, colorOf, edge) {
  context.save();
  context.transform(view.scale, 0, 0, -view.scale, ...view.toScreen(0, 0));
  context.strokeStyle = edge;
  context.lineWidth = (city.shapes.length < 100 ? 1 : 0.4) / view.scale;
  city.shapes.forEach((shape, district) => {
    context.fillStyle = colorOf(district);
    context.fill(shape, "evenodd");
    context.stroke(shape);
  });
  context.restore();
}

/** The scale is the same on every day and in every city. It goes with the root, so that small shares show. */
function heatColor(share, ramp) {
  const along = Math.sqrt(share) * (ramp.length - 1), low = Math.min(Math.floor(along), ramp.length - 2);
  return `rgb(${ramp[low].map((own, at) => own + (ramp[low + 1][at] - own) * (along - low))})`;
}

function heatKey(colors, texts) {
  const ticks = colors.heat_ticks.map((own) => html("span", { style: `left: ${100 * Math.sqrt(own)}%` }, written(100 * own, texts)));
  return html("span", { class: "abm-heat", style: `background-image: linear-gradient(90deg, ${colors.heat})` }, ticks);
}

/** A label is left out where it would cover another. Zooming in makes room. */
function drawDistricts(context, city, shares, view, texts) {
  const ramp = view.colors.heat.map(channels), taken = [];
  fillDistricts(context, city, view, (district) => heatColor(shares[district], ramp), OUTLINE);
  Object.assign(context, { font: `600 ${11 * view.type}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { fillStyle: "black", strokeStyle: "#ffffffd9", lineWidth: 2.5, lineJoin: "round" });
  if ((city.side_km * view.scale) / Math.sqrt(shares.length) < 30) return;
  for (const district of city.largest_first) {
    const [x, y] = view.toScreen(...city.centers[district]);
    if (x < 0 || y < 0 || x > view.width || y > view.height) continue;
    const lines = [...(city.names[district] ? [city.names[district].slice(0, 24)] : []), percent(shares[district], texts)];
    const wide = Math.max(city.names[district] ? context.measureText(lines[0]).width : 0, 34 * view.type) / 2 + 1;
    const high = 6 * view.type * lines.length;
    if (taken.some((own) => Math.abs(own.x - x) < own.wide + wide && Math.abs(own.y - y) < own.high + high)) continue;
    taken.push({ x, y, wide, high });
    lines.forEach((line, at) => {
      context.strokeText(line, x, y - high + (12 * at + 6) * view.type);
      context.fillText(line, x, y - high + (12 * at + 6) * view.type);
    });
  }
}

/** The district at a point in km, or -1. */
function districtAt(city, x, y) {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  return city.shapes.findIndex((shape) => context.isPointInPath(shape, x, y, "evenodd"));
}
