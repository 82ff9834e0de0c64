// The sites on one day's map, with the texts that show when the reader hovers over them.

const MOST_SITES_IN_A_HOVER = 4;

// Plotly reads tags and entities in every label.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function visitDetails(schedule, route, at) {
  const { trip, demand, note, time, hours, battery, kwh, site } = route.stops[at];
  const ofTrip = route.stops.at(-1).trip > 1 ? `, trip ${trip}` : "";
  return [
    `route ${route.number}${schedule.hasKinds ? ` (${route.kind})` : ""}${ofTrip}, stop ${at + 1}`,
    `demand ${demand}`,
    note,
    time && (schedule.hasClock ? `arrives at ${time}` : `arrives ${time} after the day begins`),
    hours && `open ${hours}`,
    battery && `battery ${battery} %${kwh ? `, ${kwh} kWh` : ""}`,
    schedule.heights && `elevation ${schedule.heights[site].toLocaleString("en")} m`,
  ].filter(Boolean);
}

// Only one of the markers in one place can be hovered over, so each speaks for them all.
function hoverTexts(figure, schedule, details) {
  const placeOf = (site) => `${figure.x[site]} ${figure.y[site]}`;
  const shared = new Map();
  for (const [site, lines] of details) {
    if (!shared.has(placeOf(site))) shared.set(placeOf(site), []);
    shared.get(placeOf(site)).push([`<b>${plain(schedule.ids[site])}</b>`, ...lines.map(plain)].join("<br>"));
  }
  for (const texts of shared.values()) {
    const hidden = texts.splice(MOST_SITES_IN_A_HOVER).length;
    if (hidden) texts.push(`and ${hidden} more here`);
  }
  return (site) => shared.get(placeOf(site)).join("<br>");
}

// The traces of the unused candidates, the customers by van and by carrier, the stations in use and the depots.
function dayMarkers(figure, schedule, day) {
  const visits = day.routes.flatMap((route, place) =>
    route.stops.flatMap(({ site, action }, at) => (action === "deliver" ? [{ site, route, place, at }] : [])),
  );
  const details = [
    ...visits.map(({ site, route, at }) => [site, visitDetails(schedule, route, at)]),
    ...day.carried.map(({ site, demand, note, cost }) => [site, [`by carrier for ${cost}`, `demand ${demand}`, note].filter(Boolean)]),
    ...figure.details.map(([site, lines]) => [site, lines.concat(day.refills[site] ?? [])]),
  ].sort(([a], [b]) => a - b);
  const hover = hoverTexts(figure, schedule, details);
  const [candidates, style, carrierStyle, ...stations] = figure.markers;
  const customers = {
    ...style,
    sites: visits.map(({ site }) => site),
    customdata: visits.map(({ place }) => place),
    marker: { ...style.marker, color: visits.map(({ route }) => route.colour) },
  };
  const carried = { ...carrierStyle, sites: day.carried.map(({ site }) => site) };
  return [candidates, customers, carried, ...stations].map(({ sites, ...trace }) => ({
    ...trace,
    x: sites.map((site) => figure.x[site]),
    y: sites.map((site) => figure.y[site]),
    hovertext: sites.map(hover),
  }));
}
