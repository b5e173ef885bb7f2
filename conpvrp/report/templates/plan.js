"use strict";
// Users' text only ever enters the page as text nodes.
const plan = JSON.parse(document.getElementById("data").textContent);
const chosen = { vehicle: 0, day: 0, node: 0 };
const views = [drawControls, drawCustomer, drawCalendar, drawTimeline, drawWorkload, () => drawSheets(MOST_SHEETS)];
const MOST_SHEETS = 6, MOST_LANES = 60, MOST_MATCHES = 12;
const hasClock = plan.clockStart !== null;
const longest = plan.routes.reduce((most, route) => Math.max(most, route.end), 0) || 1;
const horizon = plan.dayLength && plan.dayLength < 2 * longest ? Math.max(plan.dayLength, longest) : longest;
const byId = (id) => document.getElementById(id);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function choose(changes) {
  Object.assign(chosen, changes);
  for (const view of views) view();
}

const isOfVehicle = (route) => !chosen.vehicle || route.vehicle === chosen.vehicle;
const chosenRoutes = () => plan.routes.filter((route) => isOfVehicle(route) && (!chosen.day || route.day === chosen.day));
const label = (node) => [plan.places[node].id, plan.places[node].name].filter(Boolean).join(" ");
const routeName = (route) => `${plan.days[route.day - 1] ?? `Day ${route.day}`}, ${plan.vehicles[route.vehicle]}`;
const colourOf = (vehicle) => `--colour: ${plan.colours[vehicle]}`;
const dot = (vehicle) => make("i", { className: "dot", style: colourOf(vehicle) });
const rounded = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
const sixty = (minutes) => [Math.floor(Math.round(minutes) / 60), String(Math.round(minutes) % 60).padStart(2, "0")];
const clock = (time) => (hasClock ? sixty(Math.round(plan.clockStart + time) % 1440).join(":").padStart(5, "0") : rounded(time));
const duration = (time) => (hasClock ? `${sixty(time).join(" h ")} min`.replace(/^0 h 0?/, "") : rounded(time));
const tableRow = (tag, cells, properties) => make("tr", properties, ...cells.map((cell) => make(tag, {}, cell)));

function hours({ window }) {
  if (!window) return "";
  return window[1] === null ? `from ${clock(window[0])}` : `${clock(window[0])}–${clock(window[1])}`;
}

function details(place) {
  return (place.details ?? []).flatMap((text, index) =>
    text ? [make("span", { className: "fact" }, make("small", {}, `${plan.details[index]}: `), text), " "] : []);
}

function bar(kind, from, to, title = "", whole = horizon) {
  const [left, right] = [from, to].map((time) => (100 * Math.min(time, whole)) / whole);
  return make("i", { className: kind, title, style: `left: ${left}%; width: ${right - left}%` });
}

function drawControls() {
  byId("vehicle").value = chosen.vehicle;
  byId("day").value = chosen.day;
}

function drawCustomer() {
  const box = byId("customer"), place = plan.places[chosen.node];
  box.hidden = !chosen.node;
  if (box.hidden) return;
  const visits = plan.routes.flatMap((route) =>
    route.stops.filter(([node]) => node === chosen.node).map(([, , start]) =>
      make("button", { onclick: () => choose({ vehicle: route.vehicle, day: route.day }) }, `${plan.days[route.day - 1]}, ${clock(start)}`)));
  const facts = [place.vehicle ? `${plan.vehicles[place.vehicle]}, ${place.when}` : "not visited", place.window && `open ${hours(place)}`];
  box.replaceChildren(make("b", {}, label(chosen.node)), ` · ${facts.filter(Boolean).join(" · ")}`,
    make("div", {}, ...details(place)), make("div", {}, ...visits));
}

function drawCalendar() {
  const routes = plan.routes.filter(isOfVehicle);
  byId("calendar").style.gridTemplateColumns = `repeat(${plan.weekLength}, 1fr)`;
  byId("calendar").replaceChildren(...plan.days.map((name, index) => {
    const day = index + 1, own = routes.filter((route) => route.day === day);
    const stops = own.reduce((sum, route) => sum + route.stops.length, 0);
    const bars = own.map((route) => make("i", {
      title: `Vehicle ${route.vehicle}: ${route.stops.length} stops, back at ${clock(route.end)}`,
      style: `height: ${(100 * route.end) / horizon}%; background: ${plan.colours[route.vehicle]}`,
    }));
    const cell = make("button", { title: name, onclick: () => choose({ day: chosen.day === day ? 0 : day }) },
      make("b", {}, name.replace(/\d{4}-/, "")), stops ? `${stops} stop${stops > 1 ? "s" : ""}` : "free",
      make("span", { className: "bars", style: bars.length > 15 ? "gap: 0" : "" }, ...bars));
    cell.setAttribute("aria-pressed", chosen.day === day);
    return cell;
  }));
}

function lane(head, bars, properties = {}) {
  return make("div", { className: "lane", ...properties }, make("span", {}, ...head), make("div", { className: "track" }, ...bars));
}

function stopBars([node, arrival, start, end]) {
  const { window } = plan.places[node];
  return [
    ...(window ? [bar("window", window[0], window[1] ?? horizon, `${label(node)}: open ${hours(plan.places[node])}`)] : []),
    ...(start > arrival ? [bar("wait", arrival, start, `Waits ${duration(start - arrival)}`)] : []),
    bar("service", start, end, `${label(node)}: ${clock(start)}–${clock(end)}`),
  ];
}

function timeAxis() {
  const wanted = (horizon * 110) / Math.max(220, byId("timeline").clientWidth - 250), power = 10 ** Math.floor(Math.log10(wanted));
  const step = hasClock ? 60 * Math.ceil(wanted / 60) : power * [1, 2, 5, 10].find((factor) => factor * power >= wanted);
  const ticks = [];
  for (let time = 0; time <= horizon; time += step) ticks.push(make("span", { style: `left: ${(100 * time) / horizon}%` }, clock(time)));
  return lane([], ticks, { className: "lane axis" });
}

function drawTimeline() {
  const routes = chosenRoutes(), shown = chosen.day || chosen.vehicle ? routes : routes.slice(0, MOST_LANES);
  const lanes = shown.map((route) => lane([dot(route.vehicle), routeName(route)],
    [bar("drive", 0, route.end), ...route.stops.flatMap(stopBars)],
    { style: colourOf(route.vehicle), onclick: () => choose({ vehicle: route.vehicle, day: route.day }) }));
  if (routes.length === 1) {
    lanes.push(...routes[0].stops.map((stop, index, stops) => lane([`${index + 1}. ${label(stop[0])}`],
      [bar("drive", index ? stops[index - 1][3] : 0, stop[1]), ...stopBars(stop)],
      { className: "lane detail", style: colourOf(routes[0].vehicle), onclick: () => choose({ node: stop[0] }) })));
  }
  byId("timeline").replaceChildren(timeAxis(), ...lanes, ...remainder(routes.length, shown.length));
}

function remainder(total, shown, more = "") {
  if (!total) return [make("p", {}, "There is no route for this choice.")];
  return total > shown ? [make("p", {}, `${shown} of ${total} routes are shown; choose a vehicle or a day. ${more}`)] : [];
}

function drawWorkload() {
  const counts = ["Customers", "Days", "Visits"], times = ["Driving", "Service", "Waiting", "Longest day"];
  const distances = plan.kmTitle in plan.workload[0] ? [plan.kmTitle] : [];
  const most = Math.max(...plan.workload.map((row) => row.Driving + row.Service + row.Waiting)) || 1;
  const rows = plan.workload.map((row) => {
    const busy = row.Service + row.Driving;
    const bars = [bar("service", 0, row.Service, "Service", most), bar("drive", row.Service, busy, "Driving", most), bar("wait", busy, busy + row.Waiting, "Waiting", most)];
    const cells = [make("span", {}, dot(row.Vehicle), row.Vehicle), ...counts.map((title) => row[title]), ...times.map((title) => duration(row[title])),
      ...distances.map((title) => rounded(row[title])), make("div", { className: "track" }, ...bars)];
    const weight = row.Vehicle === chosen.vehicle ? "; font-weight: 700" : "";
    return tableRow("td", cells, { style: colourOf(row.Vehicle) + weight, onclick: () => choose({ vehicle: row.Vehicle }) });
  });
  byId("workload").replaceChildren(make("table", {}, tableRow("th", ["Vehicle", ...counts, ...times, ...distances, ""]), ...rows));
}

function drawSheets(most) {
  const routes = chosenRoutes(), hasDemand = plan.places.some((place) => place.demand);
  const sheets = routes.slice(0, most).map((route) => {
    const rows = route.stops.map(([node, arrival, start, end], index) => {
      const place = plan.places[node], load = hasDemand ? [rounded(place.demand)] : [];
      const who = make("div", {}, place.name ?? "", make("div", {}, ...details(place)));
      return tableRow("td", [index + 1, place.id, who, clock(arrival), clock(start), clock(end), hours(place), ...load]);
    });
    const header = tableRow("th", ["Stop", "Id", "Name", "Arrival", "Start", "End", "Open", ...(hasDemand ? ["Demand"] : [])]);
    return make("div", { className: "sheet" }, make("h3", {}, routeName(route)), make("table", {}, make("thead", {}, header), ...rows),
      make("p", {}, `Back at the depot at ${clock(route.end)}${route.distance && ` · ${route.distance}`}`));
  });
  byId("sheets").replaceChildren(...sheets, ...remainder(routes.length, sheets.length, "Printing takes them all."));
}

function showCustomer(node) {
  byId("matches").replaceChildren();
  choose({ node, vehicle: plan.places[node].vehicle ?? 0, day: 0 });
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = plan.places.map((_, node) => folded([label(node), ...(plan.places[node].details ?? [])].join("\n")));

byId("search").oninput = ({ target }) => {
  const text = folded(target.value.trim()), isExact = (node) => folded(plan.places[node].id) === text;
  const nodes = [...searchable.keys()].filter((node) => node && text && searchable[node].includes(text));
  const buttons = nodes.sort((one, other) => isExact(other) - isExact(one)).slice(0, MOST_MATCHES)
    .map((node) => make("button", { onclick: () => showCustomer(node) }, label(node)));
  byId("matches").replaceChildren(...(text && !nodes.length ? [make("span", {}, "No customer matches.")] : buttons));
};
byId("search").onkeydown = ({ key }) => key === "Enter" && byId("matches").querySelector("button")?.click();
byId("vehicle").append(new Option("All", 0), ...Object.keys(plan.colours).map((vehicle) => new Option(vehicle, vehicle)));
byId("day").append(new Option("All", 0), ...plan.days.map((name, index) => new Option(name, index + 1)));
for (const id of ["vehicle", "day"]) byId(id).onchange = ({ target }) => choose({ [id]: Number(target.value) });
byId("reset").onclick = () => {
  byId("search").value = "";
  byId("matches").replaceChildren();
  choose({ vehicle: 0, day: 0, node: 0 });
};
byId("print").onclick = () => print();
addEventListener("beforeprint", () => drawSheets(Infinity));
addEventListener("afterprint", () => drawSheets(MOST_SHEETS));
