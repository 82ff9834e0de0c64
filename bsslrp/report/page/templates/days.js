// The list of routes and the timeline of the chosen day.

const NARROWEST = 3; // of a box in a bar, since a stop that takes no time is still to be seen

// A day's routes, each with its stops.
function readDay(schedule, index) {
  const day = JSON.parse(unpack(schedule.days[index]));
  const columns = Object.entries(day.stops);
  let row = 0;
  day.routes.forEach((route, place) => {
    route.colour = day.colours?.[place];
    route.stops = Array.from({ length: route.count }, (_, at) =>
      Object.fromEntries(columns.map(([name, values]) => [name, values[row + at]])),
    );
    route.stops.forEach((stop) => (stop.hours = day.hours[stop.site] ?? schedule.hours[stop.site]));
    row += route.count;
  });
  return day;
}

// Strings among the children become text, never markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

function routeName(route) {
  const name = element("b", "", `Route ${route.number}`);
  if (!route.colour) return [name];
  const dot = element("i");
  dot.style.background = route.colour;
  return [dot, " ", name];
}

function siteCell(schedule, { site, action, hours, note, wait }) {
  const notes = [action === "deliver" && hours && `open ${hours}`, note, wait && element("b", "", wait)].filter(Boolean);
  const small = notes.length && element("small", "", ...notes.flatMap((part) => [", ", part]).slice(1));
  return [element("span", "", schedule.ids[site]), " ", small];
}

// Each column has a title, a function that gives a row's cell, and maybe a style.
function tableOf(columns, rows) {
  const head = element("tr", "", ...columns.map(([title, , style]) => element("th", style, title)));
  const body = element("tbody");
  rows.forEach((row, at) => {
    body.append(element("tr", row.action, ...columns.map(([, cell, style]) => element("td", style, ...cell(row, at)))));
  });
  return element("table", "", element("thead", "", head), body);
}

function stopsTable(schedule, route) {
  const [start] = route.stops;
  const columns = [
    ["#", (_, at) => [String(at + 1)]],
    ["Stop", (stop) => siteCell(schedule, stop), "text"],
    start.time && [schedule.hasClock ? "Arrives" : "After", (stop) => [stop.time]],
    [schedule.unit ? `Driven (${schedule.unit})` : "Driven", (stop) => [stop.driven]],
    ["Load", (stop) => [stop.load]],
    // A column of their own for the kWh would leave a phone no room for the stop.
    start.battery && ["Battery", ({ battery, kwh }) => [`${battery} %`, kwh && element("small", "kwh", `${kwh} kWh`)]],
  ].filter(Boolean);
  return tableOf(columns, route.stops);
}

function carrierEntry(schedule, day) {
  const columns = [
    ["Customer", (order) => siteCell(schedule, order), "text"],
    ["Demand", (order) => [order.demand]],
    ["Cost", (order) => [order.cost]],
  ];
  const title = element("p", "", element("b", "", "By carrier"), " ", element("span", "quiet", `for ${day.carriers}`));
  return element("div", "carried", title, tableOf(columns, day.carried));
}

function routeEntry(schedule, route) {
  const summary = element("summary", "", ...routeName(route), ` ${route.origin} `, element("span", "quiet", route.summary));
  return element("details", "", summary, routeProfile(schedule, route), stopsTable(schedule, route));
}

// An SVG path for each activity of a route, in the order of drawing.
function activityPaths({ stops, shift }, width) {
  const box = (at, length) => `M${at} 0h${Math.max(length, NARROWEST)}v1H${at}z`;
  if (!stops[0].time) return [];
  const leaves = stops[0].at + stops[0].waits + stops[0].stays;
  const [begins, ends] = shift ?? [0, width];
  const off = (begins > 0 ? box(0, begins) : "") + (ends < width ? box(ends, width - ends) : "");
  const drive = box(leaves, stops.at(-1).at - leaves);
  const paths = { off, drive, wait: "", deliver: "", reload: "", swap: "", charge: "" };
  for (const stop of stops.slice(1, -1)) {
    if (stop.waits) paths.wait += box(stop.at, stop.waits);
    paths[stop.action] += box(stop.at + stop.waits, stop.stays);
  }
  return Object.entries(paths).filter(([, path]) => path);
}

function routeBar(route) {
  const bar = document.getElementById("bar").content.firstElementChild.cloneNode(true);
  const [label, drawing] = bar.children;
  label.append(...routeName(route), " ", element("span", "quiet", route.kind));
  drawing.setAttribute("aria-label", `The day of route ${route.number}`);
  for (const [activity, outline] of activityPaths(route, drawing.viewBox.baseVal.width)) {
    const path = drawing.appendChild(document.createElementNS(drawing.namespaceURI, "path"));
    path.setAttribute("class", activity);
    path.setAttribute("d", outline);
  }
  return bar;
}

function listDay(schedule, day) {
  const [list, bars] = ["routes", "bars"].map((id) => document.getElementById(id));
  list.replaceChildren();
  bars?.replaceChildren();
  for (const route of day.routes) {
    list.append(routeEntry(schedule, route));
    bars?.append(routeBar(route));
  }
  if (day.carried.length) list.append(carrierEntry(schedule, day));
  if (!list.firstChild) list.append(element("p", "", "There are no orders on this day."));
  else if (!day.colours) list.firstChild.open = true; // there is no map to look at
  list.scrollTop = 0;
}
