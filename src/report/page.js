"use strict";
// Draws the map on a canvas: SVG is slow with many shapes, and too coarse for national coordinates.

const STYLES = {
  outline: { fill: "#f4f5f2", stroke: "#b9bec6" },
  parcel: { fill: "#fffdf5", stroke: "#555" },
  building: { fill: "#ffcc33", stroke: "#8a6d00" },
  line: { stroke: "#555" },
};
const TONES = { error: "#b3261e", warning: "#e08600", info: "#7d98bd" };
const TONE_ORDER = Object.keys(TONES).reverse();

const data = JSON.parse(document.getElementById("map").textContent);
const canvas = document.querySelector("canvas");
const pen = canvas.getContext("2d");

function boundsOf(points) {
  const bounds = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (const [x, y] of points) {
    bounds.west = Math.min(bounds.west, x);
    bounds.east = Math.max(bounds.east, x);
    bounds.south = Math.min(bounds.south, y);
    bounds.north = Math.max(bounds.north, y);
  }
  return bounds;
}

function decode(steps) {
  const points = [];
  for (let index = 0, x = 0, y = 0; index < steps.length; index += 2) {
    x += steps[index];
    y += steps[index + 1];
    points.push([x * data.unit, y * data.unit]);
  }
  return points;
}

const shapes = data.shapes.map(([role, label, encoded]) => {
  const paths = encoded.map(decode);
  return { role, label, paths, bounds: boundsOf(paths.flat()) };
});
const places = [...document.querySelectorAll("button[data-x]")].map((button) => ({
  button,
  point: [Number(button.dataset.x), Number(button.dataset.y)],
  tone: button.closest("details").className,
}));
places.sort((a, b) => TONE_ORDER.indexOf(a.tone) - TONE_ORDER.indexOf(b.tone));
const corners = ({ bounds }) => [[bounds.west, bounds.south], [bounds.east, bounds.north]];
const whole = boundsOf(shapes.length ? shapes.flatMap(corners) : places.map((place) => place.point));

// The middle of the canvas, and the pixels in one unit of the map.
const view = { x: 0, y: 0, scale: 1 };
let selected = null;

function toScreen([x, y]) {
  return [(x - view.x) * view.scale + canvas.clientWidth / 2, (view.y - y) * view.scale + canvas.clientHeight / 2];
}

function isVisible(shape) {
  const [[left, bottom], [right, top]] = corners(shape).map(toScreen);
  const isOnCanvas = right >= 0 && left <= canvas.clientWidth && bottom >= 0 && top <= canvas.clientHeight;
  return isOnCanvas && (shape.role === "outline" || right - left + bottom - top > 2);
}

function trace(shape) {
  const outline = new Path2D();
  for (const path of shape.paths) {
    path.forEach((point, index) => outline[index ? "lineTo" : "moveTo"](...toScreen(point)));
  }
  return outline;
}

function drawShape(shape) {
  const style = STYLES[shape.role];
  shape.traced = trace(shape);
  if (style.fill) {
    pen.fillStyle = style.fill;
    pen.fill(shape.traced, "evenodd");
  }
  pen.strokeStyle = style.stroke;
  pen.stroke(shape.traced);
}

// Only where there is room, and never outside the parcel, where it would name another.
function drawLabel(shape) {
  const [[left, bottom], [right, top]] = corners(shape).map(toScreen);
  const x = (Math.max(left, 0) + Math.min(right, canvas.clientWidth)) / 2;
  // Below the middle, where the selected finding often is.
  const y = 0.4 * Math.max(top, 0) + 0.6 * Math.min(bottom, canvas.clientHeight);
  const isInside = pen.isPointInPath(shape.traced, x * devicePixelRatio, y * devicePixelRatio, "evenodd");
  if (right - left > 48 && bottom - top > 32 && isInside) pen.fillText(shape.label, x, y);
}

function drawPlace(place) {
  pen.beginPath();
  pen.arc(...toScreen(place.point), place === selected ? 15 : 5, 0, 2 * Math.PI);
  pen.fillStyle = TONES[place.tone];
  pen.strokeStyle = place === selected ? TONES[place.tone] : "#fff";
  pen.lineWidth = place === selected ? 4 : 1.5;
  if (place !== selected) pen.fill();
  pen.stroke();
}

function draw() {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineWidth = 0.7;
  const visible = shapes.filter(isVisible);
  visible.forEach(drawShape);
  pen.fillStyle = "#333";
  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  visible.filter((shape) => shape.role === "parcel").forEach(drawLabel);
  places.filter((place) => place.tone !== "info" || place === selected).forEach(drawPlace);
}

function fit(bounds) {
  const width = Math.max(bounds.east - bounds.west, 100 * data.unit);
  const height = Math.max(bounds.north - bounds.south, 100 * data.unit);
  view.x = (bounds.west + bounds.east) / 2;
  view.y = (bounds.south + bounds.north) / 2;
  view.scale = 0.9 * Math.min(canvas.clientWidth / width, canvas.clientHeight / height);
  draw();
}

function select(place) {
  selected?.button.removeAttribute("aria-current");
  selected = place;
  place.button.setAttribute("aria-current", "true");
  document.getElementById("caption").textContent = place.button.firstChild.textContent;
  const [x, y] = place.point;
  const hasSheets = shapes.some((shape) => shape.role === "outline");
  const margin = hasSheets ? 8000 * data.unit : (whole.east - whole.west) / 20;
  fit({ west: x - margin, south: y - margin, east: x + margin, north: y + margin });
}

function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const kept = (1 - 1 / factor) / view.scale;
  view.x += (x - canvas.clientWidth / 2) * kept;
  view.y -= (y - canvas.clientHeight / 2) * kept;
  view.scale *= factor;
  draw();
}

function listen() {
  for (const place of places) place.button.addEventListener("click", () => select(place));
  for (const button of document.querySelectorAll("button[data-sheet]")) {
    button.addEventListener("click", () => {
      const outlines = shapes.filter((shape) => shape.role === "outline" && shape.label === button.dataset.sheet);
      if (outlines.length) fit(boundsOf(outlines.flatMap(corners)));
    });
  }
  document.getElementById("overview").addEventListener("click", () => fit(whole));
  document.getElementById("in").addEventListener("click", () => zoom(2));
  document.getElementById("out").addEventListener("click", () => zoom(0.5));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    view.x -= event.movementX / view.scale;
    view.y += event.movementY / view.scale;
    draw();
  });
  canvas.addEventListener("click", (event) => {
    const isUnder = (place) => {
      const [x, y] = toScreen(place.point);
      return place !== selected && place.tone !== "info" && Math.hypot(x - event.offsetX, y - event.offsetY) < 8;
    };
    const place = places.findLast(isUnder);
    if (!place) return;
    place.button.closest("details").open = true;
    place.button.scrollIntoView({ block: "center" });
    select(place);
  });
  addEventListener("resize", draw);
}

if (shapes.length + places.length) {
  listen();
  fit(whole);
} else {
  document.querySelector("aside").remove();
}
