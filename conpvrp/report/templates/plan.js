"use strict";
// Users' text only ever enters the page as text nodes.
const plan = JSON.parse(document.getElementById("data").textContent);
const chosen = { vehicle: 0, day: 0, node: 0 };
const views = [drawControls, drawCustomer, drawCalendar, drawTimeline, drawWorkload, () => drawSheets(MOST_SHEETS)];
const MOST_SHEETS = 6, MOST_LANES = 60, MOST_MATCHES = 12;
const vehicles = Object.keys(plan.colours).map(Number).sort((one, other) => one - other);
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

const hours = (windows) => windows.map(([from, to]) => (to === null ? `from ${clock(from)}` : `${clock(from)}–${clock(to)}`)).join(", ");
const ending = ({ from, to, end }) => `${to === null ? "Done" : to === from ? `Back at ${to}` : `Ends at ${to}`} at ${clock(end)}`;
const beginning = ({ from, begin }) => `Starts${from === null ? "" : ` from ${from}`} at ${clock(begin)}`;
const shortName = (vehicle) => plan.vehicles[vehicle].replace(/^vehicle (?=\d+$)/, "");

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
  const facts = [place.promise ?? (place.leftOut ? `left out: ${place.leftOut}` : "not visited"), "spread" in place && `spread ${duration(place.spread)}`, place.open && `open ${place.open}`];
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
      title: `${plan.vehicles[route.vehicle]}: ${route.stops.length} stops, ${clock(route.begin)}–${clock(route.end)}`,
      style: `height: ${(100 * (route.end - route.begin)) / horizon}%; background: ${plan.colours[route.vehicle]}`,
    }));
    const holiday = day in plan.holidays ? plan.holidays[day] || "Holiday" : "";
    const cell = make("button", { className: holiday && "holiday", title: `${name} ${holiday}`.trim(), onclick: () => choose({ day: chosen.day === day ? 0 : day }) },
      make("b", {}, name.replace(/\d{4}-/, "")), stops ? `${stops} stop${stops > 1 ? "s" : ""}` : holiday || "free",
      make("span", { className: "bars", style: bars.length > 15 ? "gap: 0" : "" }, ...bars));
    cell.setAttribute("aria-pressed", chosen.day === day);
    return cell;
  }));
}

function lane(head, bars, properties = {}) {
  return make("div", { className: "lane", ...properties }, make("span", {}, ...head), make("div", { className: "track" }, ...bars));
}

function restBars({ rest }) {
  if (!rest) return [];
  return [bar("wait", rest.idleFrom, rest.start, "Waits"), bar("rest", rest.start, rest.end, `Break ${hours([[rest.start, rest.end]])}`)];
}

function stopLanes(route) {
  const row = (head, bars, node = 0) => lane([head], bars, { className: "lane detail", style: colourOf(route.vehicle), onclick: () => choose({ node }) });
  const leg = (index, arrival) => [bar("drive", index ? route.stops[index - 1][3] : route.leaves, arrival), ...(route.rest?.after === index ? restBars(route) : [])];
  return [
    ...(plan.isPlain ? [] : [row(beginning(route), [bar("service", route.begin, route.leaves)])]),
    ...route.stops.map((stop, index) => row(`${index + 1}. ${label(stop[0])}`, [...leg(index, stop[1]), ...stopBars(stop)], stop[0])),
    ...(plan.isPlain && !route.rest ? [] : [row(ending(route), leg(route.stops.length, route.end))]),
  ];
}

function stopBars([node, arrival, start, end, windows, steadyFrom]) {
  const ready = steadyFrom ?? start;
  return [
    ...windows.map(([from, to]) => bar("window", from, to ?? horizon, `${label(node)}: open ${hours(windows)}`)),
    ...(ready > arrival ? [bar("wait", arrival, ready, `Waits ${duration(ready - arrival)}`)] : []),
    ...(start > ready ? [bar("steady", ready, start, `Waits ${duration(start - ready)}, to keep the time of ${label(node)} steady`)] : []),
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
    [bar("drive", route.begin, route.end, `${beginning(route)}. ${ending(route)}`), ...route.stops.flatMap(stopBars), ...restBars(route)],
    { style: colourOf(route.vehicle), onclick: () => choose({ vehicle: route.vehicle, day: route.day }) }));
  if (routes.length === 1) lanes.push(...stopLanes(routes[0]));
  byId("timeline").replaceChildren(timeAxis(), ...lanes, ...remainder(routes.length, shown.length));
}

function remainder(total, shown, more = "") {
  if (!total) return [make("p", {}, "There is no route for this choice.")];
  return total > shown ? [make("p", {}, `${shown} of ${total} routes are shown; choose a vehicle or a day. ${more}`)] : [];
}

function workloadColumns() {
  const signed = (share) => share.toLocaleString("en", { style: "percent", signDisplay: "exceptZero" });
  const columns = {
    Work: duration, "Shift time": duration, "Against fair share": signed, Days: (days, row) => `${days} of ${row.Shifts}`, Customers: rounded, Visits: rounded,
    Driving: duration, Service: duration, Waiting: duration, Breaks: duration, "Longest day": duration, [plan.kmTitle]: rounded,
  };
  return Object.entries(columns).filter(([title]) => title in plan.workload[0]);
}

function drawWorkload() {
  const columns = workloadColumns(), most = Math.max(...plan.workload.map((row) => Math.max(row.Work + row.Waiting, row["Shift time"] ?? 0))) || 1;
  const rows = plan.workload.map((row, index) => {
    const vehicle = vehicles[index], weight = vehicle === chosen.vehicle ? "; font-weight: 700" : "";
    const bars = [bar("window", 0, row["Shift time"] ?? 0, "Shift time", most), bar("service", 0, row.Service, "Service", most),
      bar("drive", row.Service, row.Work, "Driving", most), bar("wait", row.Work, row.Work + row.Waiting, "Waiting", most)];
    const cells = [make("span", {}, dot(vehicle), shortName(vehicle)), make("div", { className: "track" }, ...bars), ...columns.map(([title, shown]) => shown(row[title], row))];
    return tableRow("td", cells, { style: colourOf(vehicle) + weight, onclick: () => choose({ vehicle: vehicle }) });
  });
  byId("workload").replaceChildren(make("table", {}, tableRow("th", ["Vehicle", "", ...columns.map(([title]) => title)]), ...rows));
}

function drawSheets(most) {
  const routes = chosenRoutes(), hasDemand = plan.places.some((place) => place.demand);
  const sheets = routes.slice(0, most).map((route) => {
    const rows = route.stops.map(([node, arrival, start, end, windows], index) => {
      const place = plan.places[node], load = hasDemand ? [rounded(place.demand)] : [];
      const who = make("div", {}, place.name ?? "", make("div", {}, ...details(place)));
      return tableRow("td", [index + 1, place.id, who, clock(arrival), clock(start), clock(end), hours(windows), ...load]);
    });
    const aside = (cells) => tableRow("td", [...cells, "", ...(hasDemand ? [""] : [])], { className: "aside" });
    if (route.rest) rows.splice(route.rest.after, 0, aside(["Break", "", "", "", clock(route.rest.start), clock(route.rest.end)]));
    if (!plan.isPlain) rows.unshift(aside(["Start", "", route.from ?? "anywhere", "", clock(route.begin), clock(route.leaves)]));
    const header = tableRow("th", ["Stop", "Id", "Name", "Arrival", "Start", "End", "Open", ...(hasDemand ? ["Demand"] : [])]);
    return make("div", { className: "sheet" }, make("h3", {}, routeName(route)), make("table", {}, make("thead", {}, header), ...rows),
      make("p", {}, `${ending(route)}${route.distance && ` · ${route.distance}`}`));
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
  const nodes = [...searchable.keys()].filter((node) => !plan.places[node].isBase && text && searchable[node].includes(text));
  const buttons = nodes.sort((one, other) => isExact(other) - isExact(one)).slice(0, MOST_MATCHES)
    .map((node) => make("button", { onclick: () => showCustomer(node) }, label(node)));
  byId("matches").replaceChildren(...(text && !nodes.length ? [make("span", {}, "No customer matches.")] : buttons));
};
byId("search").onkeydown = ({ key }) => key === "Enter" && byId("matches").querySelector("button")?.click();
byId("vehicle").append(new Option("All", 0), ...vehicles.map((vehicle) => new Option(shortName(vehicle), vehicle)));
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
