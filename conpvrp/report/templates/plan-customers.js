const MOST_CUSTOMERS = 100;

function drawCustomers(most = MOST_CUSTOMERS) {
  const nodes = [...new Set(chosenRoutes().flatMap((route) => route.stops.map(([node]) => node)))];
  nodes.sort((one, other) => (plan.places[other].spread ?? -1) - (plan.places[one].spread ?? -1) || one - other);
  const hasLimits = plan.places.some((place) => "limit" in place), shown = (time) => (time === undefined ? "" : duration(time));
  const rows = nodes.slice(0, most).map((node) => {
    const place = plan.places[node], [first, last] = place.starts;
    const range = make("div", { className: "track" }, bar("window", 0, horizon), bar("service", first, last, hours([place.starts])));
    const cells = [label(node), place.promise, shown(place.spread), ...(hasLimits ? [shown(place.limit)] : []), range];
    return tableRow("td", cells, { style: colourOf(place.vehicle), onclick: () => (showCustomer(node), byId("customer").scrollIntoView({ block: "center" })) });
  });
  const header = tableRow("th", ["Customer", "Promise", "Spread", ...(hasLimits ? ["Limit"] : []), `Starts, from ${clock(0)} to ${clock(horizon)}`]);
  const more = make("button", { onclick: () => drawCustomers(Infinity) }, `Show all ${rounded(nodes.length)}`);
  byId("customers").replaceChildren(make("table", {}, header, ...rows), ...(nodes.length > most ? [make("p", {}, more)] : []));
}

views.push(() => drawCustomers());
