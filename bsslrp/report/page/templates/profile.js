// A route's height and battery against the distance driven, as a small drawing.

const PROFILE = { width: 440, left: 58, right: 432, panel: 46, gap: 26 };
const FLATTEST = 100; // metres that the height's panel spans at least, or a kerb would look like a hill

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// The panels of a route. Each point is a stop and a value; a refill has two, on arriving and on leaving.
function profilePanels(schedule, { stops, reserve }) {
  const panels = [];
  if (schedule.heights) {
    const points = stops.map((stop) => [stop, schedule.heights[stop.site]]);
    const heights = points.map(([, height]) => height);
    const low = Math.min(...heights);
    panels.push({ name: "height", unit: "m", low, high: Math.max(...heights, low + FLATTEST), points });
  }
  if (stops[0].battery) {
    const points = stops.flatMap((stop) => [stop.battery, stop.refilled].filter(Boolean).map((level) => [stop, +level]));
    panels.push({ name: "battery", unit: "%", low: 0, high: 100, points, floor: reserve });
  }
  return panels;
}

function drawPanel(schedule, { name, unit, low, high, points, floor }, top, xOf) {
  const { left, right, panel } = PROFILE;
  const yOf = (value) => top + (panel * (high - value)) / (high - low);
  const inWords = (value) => `${value.toLocaleString("en")} ${unit}`;
  const level = (value, style) => shape("path", { class: style, d: `M${left} ${yOf(value)}H${right}` });
  const label = (value) => shape("text", { x: left - 6, y: yOf(value) + 3, "text-anchor": "end" }, inWords(value));
  const line = points.map(([stop, value]) => `${xOf(stop)},${yOf(value)}`).join(" ");
  const dots = points.map(([stop, value]) => {
    const hint = shape("title", {}, `${schedule.ids[stop.site]}: ${inWords(value)}`);
    return shape("circle", { class: stop.action, cx: xOf(stop), cy: yOf(value), r: stop.action === "deliver" ? 1.8 : 3 }, hint);
  });
  return shape(
    "g",
    { class: name },
    shape("text", { x: left, y: top - 6 }, floor ? `${name}, with its reserve dashed` : name),
    ...[low, high].flatMap((value) => [level(value, "grid"), label(value)]),
    shape("polygon", { points: `${left},${yOf(low)} ${line} ${xOf(points.at(-1)[0])},${yOf(low)}` }),
    ...(floor ? [level(floor, "reserve")] : []),
    shape("polyline", { points: line }),
    ...dots,
  );
}

function routeProfile(schedule, route) {
  const panels = schedule.hasProfiles ? profilePanels(schedule, route) : [];
  if (!panels.length) return null;
  const { width, left, right, panel, gap } = PROFILE;
  const end = route.stops.at(-1);
  const xOf = (stop) => left + ((right - left) * stop.along) / 1000;
  const bottom = panels.length * (panel + gap) + 14;
  const title = `The ${panels.map(({ name }) => name).join(" and ")} along route ${route.number}`;
  return shape(
    "svg",
    { class: "profile", viewBox: `0 0 ${width} ${bottom + 4}`, role: "img", "aria-label": title },
    ...panels.map((each, place) => drawPanel(schedule, each, gap + place * (panel + gap), xOf)),
    shape("text", { x: left, y: bottom }, "0"),
    shape("text", { x: right, y: bottom, "text-anchor": "end" }, `${end.driven} ${schedule.unit}`),
  );
}
