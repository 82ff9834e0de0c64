// The street map behind the routes. Nothing here runs until the reader ticks the box.

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;
const MERCATOR_LIMIT = 85;

// The tiles that cover the map's view, as Plotly images in degrees.
function tilesInView(map, url) {
  const [west, east] = map.layout.xaxis.range;
  const [south, north] = map.layout.yaxis.range;
  const worldPixels = (360 * map.querySelector(".nsewdrag").getBoundingClientRect().width) / (east - west);
  const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, Math.round(Math.log2(worldPixels / TILE_PIXELS))));
  const count = 2 ** zoom;
  const radians = Math.PI / 180;
  const columnAt = (longitude) => Math.floor((count * (Math.max(-540, Math.min(540, longitude)) + 180)) / 360);
  const rowAt = (latitude) => {
    const within = Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, latitude));
    return Math.floor((count * (1 - Math.asinh(Math.tan(within * radians)) / Math.PI)) / 2);
  };
  const topOf = (row) => Math.atan(Math.sinh(Math.PI * (1 - (2 * row) / count))) / radians;

  const tiles = [];
  for (let column = columnAt(west); column <= columnAt(east); column++) {
    for (let row = rowAt(north); row <= rowAt(south); row++) {
      tiles.push({
        source: url.replace("{z}", zoom).replace("{x}", ((column % count) + count) % count).replace("{y}", row),
        x: (360 * column) / count - 180,
        y: topOf(row),
        sizex: 360 / count,
        sizey: topOf(row) - topOf(row + 1),
        ...{ xref: "x", yref: "y", sizing: "stretch", layer: "below", opacity: 0.6 },
      });
    }
  }
  return tiles;
}

function linkTiles(map, box) {
  let shown = "";
  function update() {
    const images = box.checked ? tilesInView(map, box.dataset.url) : [];
    const wanted = images.map((image) => image.source).join(" ");
    if (wanted === shown) return;
    shown = wanted;
    Plotly.relayout(map, { images });
  }
  box.addEventListener("change", () => {
    const failure = document.getElementById("tile-failure");
    document.getElementById("tile-credit").hidden = !box.checked;
    failure.hidden = true;
    // Such a refusal is itself a picture, which a page cannot tell from a map.
    const refusal = document.getElementById("tile-refusal");
    if (refusal) refusal.hidden = !box.checked || location.protocol.startsWith("http");
    update();
    if (box.checked) {
      // Plotly drops an image that fails without a word.
      const first = Object.assign(new Image(), { onerror: () => (failure.hidden = !box.checked) });
      first.src = shown.split(" ")[0];
    }
  });
  map.on("plotly_relayout", update);
}
