"use strict";

const CLICK_PIXELS = 10;
const FADED = 0.15;
const figures = JSON.parse(document.getElementById("figures").textContent);

// Pixels from a point to the segment from a to b.
function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

// Plotly reports clicks on points only, and most of a route is the line between them.
// Gives the nearest route, -1 if none is near, or null for a click outside the axes.
function routeAt(map, event) {
  const box = map.querySelector(".nsewdrag").getBoundingClientRect();
  const click = [event.clientX - box.left, event.clientY - box.top];
  if (click[0] < 0 || click[0] > box.width || click[1] < 0 || click[1] > box.height) return null;
  const [left, right] = map.layout.xaxis.range;
  const [bottom, top] = map.layout.yaxis.range;
  const toPixels = ([x, y]) => [(box.width * (x - left)) / (right - left), (box.height * (top - y)) / (top - bottom)];
  let [nearest, least] = [-1, CLICK_PIXELS];
  figures.map.routes.forEach((route, index) => {
    const points = route.map(toPixels);
    for (let leg = 1; leg < points.length; leg++) {
      // A route's own stop wins over another route's line that merely passes it.
      const toStop = distanceToSegment(click, points[leg], points[leg]) - CLICK_PIXELS / 3;
      const distance = Math.min(toStop, distanceToSegment(click, points[leg - 1], points[leg]));
      if (distance < least) [nearest, least] = [index, distance];
    }
  });
  return nearest;
}

// Link the map and the list of routes, so that a click on either picks a route out in both.
function linkRoutes(map) {
  const list = document.getElementById("routes");
  const entries = [...list.children];
  const named = (name) => map.data.filter((trace) => trace.name === name);
  const [[overlay], [customers], lines] = ["picked", "customer", "routes"].map(named);
  const opacities = lines.map((line) => line.opacity);

  function pick(picked) {
    entries.forEach((entry, index) => (entry.open = index === picked));
    const points = figures.map.routes[picked] ?? [];
    const color = figures.map.colours[picked];
    // Arrowheads show the direction of travel.
    const marker = { color, size: 14, symbol: "arrow", angleref: "previous" };
    Object.assign(overlay, {
      x: points.map(([x]) => x),
      y: points.map(([, y]) => y),
      line: { color, width: 3 },
      marker,
    });
    lines.forEach((line, index) => (line.opacity = opacities[index] * (picked < 0 ? 1 : FADED)));
    const served = customers.customdata.flatMap((route, index) => (route === picked ? [index] : []));
    customers.selectedpoints = picked < 0 ? null : served;
    Plotly.react(map, map.data, map.layout);
  }

  map.addEventListener("click", (event) => {
    const picked = event.target.closest(".modebar, .legend") ? null : routeAt(map, event);
    if (picked === null) return;
    pick(picked);
    if (picked >= 0) list.scrollTop = entries[picked].offsetTop;
  });
  entries.forEach((entry, index) =>
    entry.querySelector("summary").addEventListener("click", (event) => {
      event.preventDefault();
      pick(entry.open ? -1 : index);
      entry.scrollIntoView({ block: "nearest" });
    }),
  );
}

for (const [id, figure] of Object.entries(figures)) {
  const config = {
    responsive: true,
    displaylogo: false,
    scrollZoom: id === "map",
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
  };
  const drawn = Plotly.newPlot(id, figure.data, figure.layout, config);
  if (id === "map") drawn.then(linkRoutes);
}
