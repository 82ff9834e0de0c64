// Draw the charts, and link the day selector.

const library = document.getElementById("plotly");
if (library) document.head.append(element("script", "", unpack(library.textContent)));

const figures = JSON.parse(document.getElementById("figures").textContent);
const config = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

function drawChart(id) {
  if (figures[id]) Plotly.newPlot(id, figures[id].data, figures[id].layout, config);
}

drawChart("parts");
// A chart cannot measure itself while it is folded away.
document.getElementById("solver")?.addEventListener("toggle", () => ["costs", "weights"].forEach(drawChart), { once: true });

// On a touch screen a drag must scroll the page; the map's own buttons zoom and pan.
if (figures.map && matchMedia("(pointer: coarse)").matches) figures.map.layout.dragmode = false;
if (figures.map && innerWidth < 640) {
  // On a phone the map's buttons fill the top, so the legend goes below.
  figures.map.layout.font.size = 10;
  Object.assign(figures.map.layout.legend, { y: 0, yref: "container" });
}
const selector = document.getElementById("day");
const schedule = JSON.parse(document.getElementById("schedule").textContent);

function showDay() {
  const day = readDay(schedule, selector?.selectedIndex ?? 0);
  listDay(schedule, day);
  return day;
}

const firstDay = showDay();
const mapDrawn = figures.map && drawMap(figures.map, { ...config, scrollZoom: true }, schedule, firstDay);

selector?.addEventListener("change", async () => {
  const day = showDay();
  (await mapDrawn)?.(day);
});

// Plotly draws in pixels. With a view box, the print style can scale a chart to the paper.
window.addEventListener("beforeprint", () => {
  for (const svg of document.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
});
window.addEventListener("afterprint", () => {
  for (const svg of document.querySelectorAll(".main-svg")) svg.removeAttribute("viewBox");
});
