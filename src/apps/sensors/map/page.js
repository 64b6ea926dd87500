"use strict";
// Pans and zooms the map, and names the road under the pointer.

const HOVER_PIXELS = 10;
const ZOOM_STEP = 1.6;
const ZOOM_RANGE = [1 / 200, 200];
const CLOSE_UP_ZOOM = 5;
const KEY_PAN_PIXELS = 80;

const byId = (id) => document.getElementById(id);
const [map, world, pins, tip] = ["map", "world", "pins", "tip"].map(byId);
const data = JSON.parse(byId("data").textContent);

// The points of each road as x, y, x, y, ..., in the order of data.names.
const roads = [...byId("roads").children].flatMap((layer) =>
  layer.getAttribute("d").split("M").slice(1).map((line) => line.split(" ").map(Number)),
);

const highlight = document.createElementNS(map.namespaceURI, "path");
highlight.style.cssText = "stroke:#1d2430;stroke-width:4;opacity:.55;vector-effect:non-scaling-stroke";
world.insertBefore(highlight, byId("cut"));

// The pins' titles become tips, which appear at once.
for (const title of pins.querySelectorAll("title")) {
  title.parentNode.dataset.name = `Sensor ${title.textContent}`;
  title.remove();
}

// The point of the drawing that is in the middle of the window, and the magnification.
const view = { x: 0, y: 0, zoom: 1 };

function show(x, y, zoom) {
  Object.assign(view, { x, y, zoom });
  const [left, top] = [map.clientWidth / 2 - x * zoom, map.clientHeight / 2 - y * zoom];
  world.setAttribute("transform", `translate(${left} ${top}) scale(${zoom})`);
  world.style.setProperty("--shrink", 1 / zoom);
  tip.hidden = true;
  showScale();
}

function showScale() {
  const lengthOfPixel = data.lengthOfPixel / view.zoom;
  const longest = data.longestScale * lengthOfPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = Number((([5, 2].find((step) => step * power <= longest) ?? 1) * power).toPrecision(1));
  const [bar, text] = byId("scale").children;
  bar.style.width = `${length / lengthOfPixel}px`;
  const metres = length >= 1000 ? `${length / 1000} km` : `${length} m`;
  text.textContent = data.inMetres ? metres : `${length} units`;
}

function reset() {
  const [width, height] = data.frame;
  show(width / 2, height / 2, Math.min(map.clientWidth / width, map.clientHeight / height) || 1);
}

function pan(right, down) {
  show(view.x - right / view.zoom, view.y - down / view.zoom, view.zoom);
}

// Magnifies by `factor`, keeping the point [x, y] of the drawing where it is on the screen.
function zoomBy(factor, [x, y] = [view.x, view.y]) {
  const zoom = Math.min(Math.max(view.zoom * factor, ZOOM_RANGE[0]), ZOOM_RANGE[1]);
  const kept = view.zoom / zoom;
  show(x + (view.x - x) * kept, y + (view.y - y) * kept, zoom);
}

function pointUnder({ clientX, clientY }) {
  const box = map.getBoundingClientRect();
  return [
    view.x + (clientX - box.left - box.width / 2) / view.zoom,
    view.y + (clientY - box.top - box.height / 2) / view.zoom,
  ];
}

function nameOfRoadNear([x, y]) {
  let [name, least] = [undefined, (HOVER_PIXELS / view.zoom) ** 2];
  roads.forEach((points, road) => {
    for (let i = 2; i < points.length; i += 2) {
      const dx = points[i] - points[i - 2];
      const dy = points[i + 1] - points[i - 1];
      const px = x - points[i - 2];
      const py = y - points[i - 1];
      const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy) || 0, 0), 1);
      const square = (px - along * dx) ** 2 + (py - along * dy) ** 2;
      if (square < least) [name, least] = [data.names[road], square];
    }
  });
  return name;
}

function hover(event) {
  const sensor = event.target.closest(".pin")?.dataset.name;
  const street = sensor ? undefined : nameOfRoadNear(pointUnder(event));
  const parts = roads.filter((_, road) => data.names[road] === street);
  highlight.setAttribute("d", parts.map((points) => `M${points.join(" ")}`).join(""));
  tip.textContent = sensor ?? street ?? "";
  tip.hidden = !tip.textContent;
  const box = map.getBoundingClientRect();
  tip.style.left = `${Math.min(event.clientX - box.left + 14, box.width - tip.offsetWidth)}px`;
  tip.style.top = `${Math.min(event.clientY - box.top + 16, box.height - tip.offsetHeight)}px`;
}

// The last event of each finger or button that is down.
const pressed = new Map();

map.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  hover(event);
  pressed.set(event.pointerId, event);
  map.setPointerCapture(event.pointerId);
});
map.addEventListener("pointermove", (event) => {
  const before = pressed.get(event.pointerId);
  if (!before) return hover(event);
  const other = [...pressed.values()].find((finger) => finger !== before);
  pressed.set(event.pointerId, event);
  if (!other) return pan(event.clientX - before.clientX, event.clientY - before.clientY);
  const gap = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
  zoomBy(gap(event) / gap(before), pointUnder(other));
});
for (const type of ["pointerup", "pointercancel"]) {
  map.addEventListener(type, (event) => pressed.delete(event.pointerId));
}
map.addEventListener("mouseleave", () => {
  tip.hidden = true;
  highlight.removeAttribute("d");
});
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const notches = event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 120 : 3);
  zoomBy(ZOOM_STEP ** -Math.min(Math.max(notches, -2), 2), pointUnder(event));
}, { passive: false });
map.addEventListener("dblclick", (event) => zoomBy(ZOOM_STEP, pointUnder(event)));

const keys = {
  ArrowLeft: () => pan(KEY_PAN_PIXELS, 0),
  ArrowRight: () => pan(-KEY_PAN_PIXELS, 0),
  ArrowUp: () => pan(0, KEY_PAN_PIXELS),
  ArrowDown: () => pan(0, -KEY_PAN_PIXELS),
  "+": () => zoomBy(ZOOM_STEP),
  "-": () => zoomBy(1 / ZOOM_STEP),
  0: reset,
};
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey || event.altKey)) keys[event.key]?.();
});
byId("zoom-in").addEventListener("click", keys["+"]);
byId("zoom-out").addEventListener("click", keys["-"]);
byId("reset").addEventListener("click", reset);
for (const button of document.querySelectorAll("li button")) {
  const { x, y } = button.dataset;
  button.addEventListener("click", () => show(Number(x), Number(y), Math.max(view.zoom, CLOSE_UP_ZOOM)));
}
window.addEventListener("resize", () => pan(0, 0));
reset();
