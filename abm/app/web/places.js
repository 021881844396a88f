// The map's lower layer, when it shows places. It is drawn again only when it changes.

const GROUND = "#f7f6f2", HOUSE = "#dcdfe3", PARK = "#d9eadb", OUTLINE = "#7b8794", SHUT = "#616e7c";
const VISIT = "#5d3a9b", TRANSIT = "#1f2933", OWN_LAYERS = ["open", "house", "visit", "transit"];
/** A closed place's outline and sign have its kind's color. The sign is on top, where no crowd hides it. */
const CLOSED_COLORS = { workplace: OUTLINE, school: "#d99400", shop: "#0b5fa5", leisure: "#c2569b", hospital: "#1f2933" };

/** Each place's width on the map, in km. Closed places are enlarged, so that their crowds can be seen. */
function drawnWidths(city) {
  const enlarged = city.kinds.map((kind) => (kind === "house" || kind === "open" ? 1 : 1.9));
  return city.width.map((width, at) => width * enlarged[city.kind[at]]);
}

/** Move places apart, the largest first, lest someone at home seem to be in the shut school next door. */
function nudgeApart(city) {
  const cells = 2048, cell = city.side_km / cells, taken = new Uint8Array(cells * cells);
  const largestFirst = Array.from(city.x.keys()).sort((one, other) => city.drawn[other] - city.drawn[one]);
  for (const at of largestFirst) {
    const round = city.kinds[city.kind[at]] === "open";
    const half = Math.floor((city.drawn[at] * (round ? 0.564 : 0.55)) / cell), stride = Math.ceil(half / 6) || 1;
    if (half > cells / 2.5) continue;
    const anyCell = (x, y, step, test) => {
      for (let dy = -half; dy <= half; dy += step) {
        const reach = round ? Math.floor(Math.sqrt(half * half - dy * dy)) : half;
        for (let dx = -reach; dx <= reach; dx += step) if (test((y + dy) * cells + x + dx)) return true;
      }
      return false;
    };
    for (let tries = 0; tries < 80; tries++) {
      const away = (half / 3 + 1) * tries ** 0.9, angle = 2.4 * tries + at;
      const within = (km, offset) => Math.min(Math.max(Math.floor(km / cell + away * offset), half), cells - 1 - half);
      const x = within(city.x[at], Math.cos(angle)), y = within(city.y[at], Math.sin(angle));
      if (anyCell(x, y, stride, (own) => taken[own])) continue;
      anyCell(x, y, 1, (own) => void (taken[own] = 1));
      [city.x[at], city.y[at]] = [(x + 0.5) * cell, (y + 0.5) * cell];
      break;
    }
  }
}

function drawPlaces(context, city, admitted, view) {
  const [left, top] = view.toScreen(0, city.side_km);
  context.fillStyle = GROUND;
  if (city.plan === "generated") context.fillRect(left, top, city.side_km * view.scale, city.side_km * view.scale);
  else fillDistricts(context, city, view, () => GROUND, "#c3c9d0");
  for (const layer of ["open", "house", "visit", "closed", "transit"]) {
    for (let at = 0; at < city.x.length; at++) {
      const kind = city.kinds[city.kind[at]];
      if ((OWN_LAYERS.includes(kind) ? kind : "closed") !== layer) continue;
      const [x, y] = view.toScreen(city.x[at], city.y[at]), width = city.drawn[at] * view.scale;
      if (x < -width || y < -width || x > view.width + width || y > view.height + width) continue;
      const isPicked = kind === view.picked;
      context.globalAlpha = isPicked || !view.picksPlaces ? 1 : 0.15;
      drawPlace(context, x, y, isPicked && layer === "closed" ? Math.max(width, 6) : width, kind, admitted[at], isPicked);
    }
  }
  context.globalAlpha = 1;
}

function drawPlace(context, x, y, width, kind, admitted, isPicked) {
  if (kind === "house") {
    const side = Math.max(width, 1);
    context.fillStyle = isPicked ? SHUT : HOUSE;
    context.fillRect(x - side / 2, y - side / 2, side, side);
  } else if (kind === "open") drawOpenPlace(context, x, y, width * 0.564, admitted);
  else if (kind === "visit") drawGathering(context, x, y, width);
  else if (kind === "transit") drawStop(context, x, y, width, admitted);
  else drawClosedPlace(context, x, y, width, kind, admitted);
}

/** For the legend: a place as the map draws it. */
function placeIcon(kind, admitted = 100) {
  const canvas = html("canvas", { width: 64, height: 64 }), context = canvas.getContext("2d");
  context.scale(4, 4);
  const width = { house: 9, open: 11, transit: 5 }[kind] ?? 6;
  drawPlace(context, 8, kind in CLOSED_COLORS ? 10 : 9, width, kind, admitted);
  return canvas;
}

function drawOpenPlace(context, x, y, radius, admitted) {
  context.fillStyle = admitted ? PARK : "#c3c9d0";
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  if (admitted < 100) cross(context, x, y, radius * 0.7, SHUT, !admitted);
}

function drawGathering(context, x, y, width) {
  context.strokeStyle = VISIT;
  context.lineWidth = 1;
  context.beginPath();
  context.arc(x, y, Math.max(width * 0.7, 1), 0, 2 * Math.PI);
  context.stroke();
}

function drawStop(context, x, y, width, admitted) {
  const reach = Math.max(width, 4);
  context.fillStyle = !admitted ? SHUT : admitted < 100 ? "#c3c9d0" : "#f0e442";
  context.strokeStyle = TRANSIT;
  context.lineWidth = 1;
  context.beginPath();
  for (const [dx, dy] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) context.lineTo(x + dx * reach, y + dy * reach);
  context.closePath();
  context.fill();
  context.stroke();
}

function drawClosedPlace(context, x, y, width, kind, admitted) {
  const half = Math.max(width / 2 + Math.min(width / 4, 1.5), 0.6), outlined = half > 1.5, color = CLOSED_COLORS[kind];
  context.fillStyle = !admitted ? SHUT : admitted < 100 ? "#c3c9d0" : outlined ? "white" : kind === "workplace" ? "#aab2bb" : color;
  context.fillRect(x - half, y - half, 2 * half, 2 * half);
  if (!outlined) return;
  context.strokeStyle = context.fillStyle = color;
  context.lineWidth = 1;
  context.strokeRect(x - half, y - half, 2 * half, 2 * half);
  drawSign(context, x, y - half, half + 0.5, kind);
  if (admitted < 100 && half > 3) cross(context, x, y, half * 0.7, admitted ? SHUT : "white", !admitted);
}

/** On a place's top edge: a school's roof, a shop's awning, a dome for leisure, a hospital's cross. */
function drawSign(context, x, top, half, kind) {
  const high = Math.min(half, 3 + half / 3, 16);
  context.beginPath();
  if (kind === "school") for (const [dx, dy] of [[-half - 1, 0], [0, -high * 1.2], [half + 1, 0]]) context.lineTo(x + dx, top + dy);
  if (kind === "shop") context.rect(x - half * 1.25, top - high * 0.55, half * 2.5, high * 0.55);
  if (kind === "leisure") context.ellipse(x, top, half, high * 0.9, 0, Math.PI, 2 * Math.PI);
  if (kind === "hospital") {
    context.rect(x - high * 0.2, top - high * 1.2, high * 0.4, high * 1.2);
    context.rect(x - high * 0.6, top - high * 0.85, high * 1.2, high * 0.4);
  }
  context.fill();
}

/** A shut place is crossed out, and a limited one struck through once. */
function cross(context, x, y, reach, color, twice) {
  context.strokeStyle = color;
  context.lineWidth = 1;
  context.beginPath();
  for (const slope of twice ? [1, -1] : [1]) {
    context.moveTo(x - reach, y + slope * reach);
    context.lineTo(x + reach, y - slope * reach);
  }
  context.stroke();
}
