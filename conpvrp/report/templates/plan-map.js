// A canvas, since thousands of page elements would make panning slow.
const canvas = byId("map"), view = { x: 0, y: 0, scale: 1, fittedTo: null };
const MOST_ROUTES_AT_ONCE = 100, TILE = 256;
let drag = null;

const onScreen = ([x, y]) => [(x - view.x) * view.scale + canvas.clientWidth / 2, (y - view.y) * view.scale + canvas.clientHeight / 2];

function fit(nodes) {
  const [xs, ys] = [0, 1].map((axis) => nodes.map((node) => plan.places[node].at[axis]));
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const scale = 0.88 * Math.min(canvas.clientWidth / (right - left), canvas.clientHeight / (bottom - top));
  Object.assign(view, { x: (left + right) / 2, y: (top + bottom) / 2, scale: Number.isFinite(scale) ? scale : 2 ** 22 });
}

function drawMap() {
  const routes = chosenRoutes(), isAll = !chosen.vehicle && !chosen.day;
  const visited = new Set(routes.flatMap((route) => route.stops.map(([node]) => node)));
  if (view.fittedTo !== `${chosen.vehicle} ${chosen.day}`) fit(visited.size && !isAll ? [...new Set(routes.flatMap((route) => route.path))] : [...plan.places.keys()]);
  view.fittedTo = `${chosen.vehicle} ${chosen.day}`;
  const pen = canvas.getContext("2d"), points = plan.places.map((place) => onScreen(place.at));
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  const disc = (node, radius, colour) => {
    pen.beginPath();
    pen.arc(...points[node], radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
  };
  points.forEach((_, node) => !plan.places[node].isBase && !visited.has(node) && disc(node, 2, "#c3cad3"));
  Object.assign(pen, { lineJoin: "round", lineWidth: routes.length > 8 ? 1 : 2, globalAlpha: chosen.day ? 0.85 : 0.3 });
  for (const route of isAll && routes.length > MOST_ROUTES_AT_ONCE ? [] : routes) {
    pen.beginPath();
    for (const point of plan.roads[route.path]?.map(onScreen) ?? route.path.map((node) => points[node])) pen.lineTo(...point);
    pen.strokeStyle = plan.colours[route.vehicle];
    pen.stroke();
  }
  Object.assign(pen, { globalAlpha: 1, font: "600 11px system-ui", textAlign: "center", textBaseline: "middle" });
  const radius = routes.length === 1 ? 9 : visited.size > 400 ? 2.5 : 4;
  for (const node of visited) disc(node, radius, plan.colours[plan.places[node].vehicle]);
  if (chosen.node) {
    disc(chosen.node, radius + 6, "#1c2430");
    disc(chosen.node, radius + 3, "white");
    disc(chosen.node, radius, plan.colours[plan.places[chosen.node].vehicle] ?? "#c3cad3");
  }
  pen.fillStyle = "#1c2430";
  Object.assign(pen, { strokeStyle: "#b3261e", lineWidth: 2 });
  plan.places.forEach(({ isBase, leftOut }, node) => {
    const [x, y] = points[node];
    if (node && isBase) pen.fill(new Path2D(`M${x} ${y - 8}l7 13h-14z`));
    if (leftOut) pen.stroke(new Path2D(`M${x - 4} ${y - 4}l8 8m0 -8l-8 8`));
  });
  pen.fillRect(points[0][0] - 6, points[0][1] - 6, 12, 12);
  pen.fillStyle = "white";
  if (routes.length === 1) routes[0].stops.forEach(([node], index) => pen.fillText(index + 1, ...points[node]));
  drawTiles();
}

function drawTiles() {
  const isOn = Boolean(byId("streets")?.checked), old = new Map([...byId("tiles").children].map((tile) => [tile.src, tile]));
  const level = Math.max(0, Math.min(18, Math.round(Math.log2(view.scale / TILE)))), count = 2 ** level, tiles = [];
  const range = (centre, pixels) => [-1, 1].map((side) => Math.floor((centre + (side * pixels) / 2 / view.scale) * count));
  const [[left, right], [top, bottom]] = [range(view.x, canvas.clientWidth), range(view.y, canvas.clientHeight)];
  for (let column = left; isOn && column <= Math.min(right, left + 20); column++) {
    for (let row = Math.max(0, top); row <= Math.min(count - 1, bottom); row++) {
      const src = `https://tile.openstreetmap.org/${level}/${((column % count) + count) % count}/${row}.png`;
      const tile = old.get(src) ?? make("img", { src, alt: "" }), [x, y] = onScreen([column / count, row / count]);
      tile.style = `left: ${x}px; top: ${y}px; width: ${view.scale / count}px; height: ${view.scale / count}px`;
      tiles.push(tile);
    }
  }
  byId("tiles").replaceChildren(...tiles);
  byId("credit").hidden = !isOn;
}

function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  view.x += ((x - canvas.clientWidth / 2) / view.scale) * (1 - 1 / factor);
  view.y += ((y - canvas.clientHeight / 2) / view.scale) * (1 - 1 / factor);
  view.scale *= factor;
  drawMap();
}

function nodeAt({ offsetX, offsetY }) {
  let nearest = null, least = 12;
  plan.places.forEach((place, node) => {
    const [x, y] = onScreen(place.at), away = Math.hypot(x - offsetX, y - offsetY);
    if (away < least) [nearest, least] = [node, away];
  });
  return nearest;
}

canvas.onpointerdown = (event) => {
  drag = { x: event.offsetX, y: event.offsetY, moved: 0 };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  const { offsetX: x, offsetY: y } = event, node = drag ? null : nodeAt(event), tip = byId("tip");
  tip.hidden = node === null;
  if (node !== null) {
    const { vehicle, when } = plan.places[node];
    tip.textContent = label(node) + (vehicle ? `: ${plan.vehicles[vehicle]}, ${when}` : "");
    tip.style = `left: ${Math.max(0, Math.min(x + 12, canvas.clientWidth - 240))}px; top: ${y > 60 ? y - 44 : y + 16}px`;
  }
  if (!drag) return;
  view.x -= (x - drag.x) / view.scale;
  view.y -= (y - drag.y) / view.scale;
  drag = { x, y, moved: drag.moved + Math.hypot(x - drag.x, y - drag.y) };
  drawMap();
};
canvas.onpointerup = (event) => {
  if (drag?.moved < 4) {
    const node = nodeAt(event) ?? 0;
    choose({ node: plan.places[node].isBase ? 0 : node });
  }
  drag = null;
};
canvas.onpointerleave = () => (byId("tip").hidden = true);
canvas.onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
};
[...byId("zoom").children].forEach((button, index) => (button.onclick = () => zoom(index ? 0.5 : 2)));
byId("streets")?.addEventListener("change", drawTiles);
addEventListener("resize", drawMap);
views.push(drawMap);
