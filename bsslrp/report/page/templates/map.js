// The map of one day's routes, linked to their list.

const CLICK_PIXELS = 10;
const FADED = 0.15;
const BACKDROP = { showlegend: false, hoverinfo: "skip" };

// Pixels from a point to the segment from a to b.
function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

// Join a route's legs into one line, and note where in it each stop lies. A leg without a road is straight.
function joinLegs(route, figure) {
  const sites = route.stops.map((stop) => stop.site);
  const legs = sites.slice(1).map((end, at) => {
    const start = sites[at];
    return figure.roads[`${start} ${end}`] ?? [figure.x[start], figure.y[start], figure.x[end], figure.y[end]];
  });
  const atDepot = [...sites.keys()].filter((at) => sites[at] === sites[0]);
  const line = { x: [legs[0][0]], y: [legs[0][1]], stops: [0], atDepot, colour: route.colour };
  for (const leg of legs) {
    for (let at = 2; at < leg.length; at += 2) {
      line.x.push(leg[at]);
      line.y.push(leg[at + 1]);
    }
    line.stops.push(line.x.length - 1);
  }
  return line;
}

// Plotly reports clicks on points only, and most of a route is the line between them.
// Gives the nearest route, -1 if none is near, or null for a click outside the axes.
function routeAt(map, routes, event) {
  const box = map.querySelector(".nsewdrag").getBoundingClientRect();
  const click = [event.clientX - box.left, event.clientY - box.top];
  if (click[0] < 0 || click[0] > box.width || click[1] < 0 || click[1] > box.height) return null;
  const [left, right] = map.layout.xaxis.range;
  const [bottom, top] = map.layout.yaxis.range;
  let [nearest, least] = [-1, CLICK_PIXELS];
  routes.forEach((route, index) => {
    const points = route.x.map((x, at) => [
      (box.width * (x - left)) / (right - left),
      (box.height * (top - route.y[at])) / (top - bottom),
    ]);
    const toLegs = points.slice(1).map((end, at) => distanceToSegment(click, points[at], end));
    // A route's own stop wins over another route's line that merely passes it.
    const toStops = route.stops.map((at) => distanceToSegment(click, points[at], points[at]) - CLICK_PIXELS / 3);
    const distance = [...toLegs, ...toStops].reduce((a, b) => Math.min(a, b));
    if (distance < least) [nearest, least] = [index, distance];
  });
  return nearest;
}

// A trace for each colour and opacity, not for each route, keeps a map of hundreds of routes quick.
function routeLines(day, width, fade) {
  const traces = new Map();
  function add(route, from, to, opacity) {
    const key = `${route.colour} ${opacity}`;
    const style = { name: "routes", mode: "lines", line: { color: route.colour, width }, opacity: opacity * fade };
    if (!traces.has(key)) traces.set(key, { x: [], y: [], ...style, ...BACKDROP });
    const trace = traces.get(key);
    for (const axis of "xy") trace[axis] = trace[axis].concat(route[axis].slice(from, to + 1), null);
  }
  for (const route of day.routes) {
    route.atDepot.slice(1).forEach((returns, loop) => {
      const leaves = route.atDepot[loop];
      const [first, last] = [route.stops[leaves + 1], route.stops[returns - 1]];
      add(route, route.stops[leaves], first, day.depotOpacity);
      add(route, first, last, 1);
      add(route, last, route.stops[returns], day.depotOpacity);
    });
  }
  return [...traces.values()];
}

// The route that is picked out. Arrowheads at its stops show the direction of travel.
function pickedLine({ x, y, stops, colour } = { x: [], y: [], stops: [] }) {
  const ends = new Set(stops);
  const size = x.map((_, at) => (ends.has(at) ? 14 : 0));
  const marker = { color: colour, size, opacity: 1, symbol: "arrow", angleref: "previous" };
  return { name: "picked", x, y, mode: "lines+markers", line: { color: colour, width: 3 }, marker, ...BACKDROP };
}

// Hide each name that would cover one drawn above it. Zooming in brings it back.
function thinLabels(map) {
  const kept = [];
  for (const label of [...map.querySelectorAll(".textpoint")].reverse()) {
    const box = label.getBoundingClientRect();
    const covers = (other) =>
      box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    const isHidden = kept.some(covers);
    label.style.visibility = isHidden ? "hidden" : "";
    if (!isHidden) kept.push(box);
  }
}

// Draws the map, and gives the function that turns it to another day.
async function drawMap(figure, config, schedule, firstDay) {
  const map = document.getElementById("map");
  const list = document.getElementById("routes");
  const entries = () => [...list.querySelectorAll("details")];
  const laidOut = (day) => ({
    ...day,
    routes: day.routes.map((route) => joinLegs(route, figure)),
    markers: dayMarkers(figure, schedule, day),
  });
  let day = laidOut(firstDay);

  function pick(picked) {
    entries().forEach((entry, index) => (entry.open = index === picked));
    const [candidates, customers, ...others] = day.markers;
    const served = customers.customdata.flatMap((route, index) => (route === picked ? [index] : []));
    customers.selectedpoints = picked < 0 ? null : served;
    const lines = routeLines(day, figure.lineWidth, picked < 0 ? 1 : FADED);
    const under = [...figure.data, ...day.spurs, candidates];
    const traces = [...under, ...lines, pickedLine(day.routes[picked]), customers, ...others];
    return Plotly.react(map, traces, map.layout ?? figure.layout, config);
  }

  await pick(-1);
  thinLabels(map);
  map.on("plotly_afterplot", () => thinLabels(map));
  map.addEventListener("click", (event) => {
    if (event.target.closest(".modebar, .legend")) return;
    const picked = routeAt(map, day.routes, event);
    if (picked === null) return;
    pick(picked);
    if (picked < 0) return;
    // On a phone the list lies below the map and does not scroll by itself.
    if (list.offsetTop < map.offsetTop + map.offsetHeight) list.scrollTop = entries()[picked].offsetTop;
    else entries()[picked].scrollIntoView({ block: "nearest" });
  });
  list.addEventListener("click", (event) => {
    const entry = event.target.closest("summary")?.parentElement;
    if (!entry) return;
    event.preventDefault();
    pick(entry.open ? -1 : entries().indexOf(entry));
    entry.scrollIntoView({ block: "nearest" });
  });
  const tiles = document.getElementById("tiles");
  if (tiles) linkTiles(map, tiles);
  return (chosen) => {
    day = laidOut(chosen);
    pick(-1);
  };
}
