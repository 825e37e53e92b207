"use strict";
// The plan: reads what plan.c wrote, draws it, and pans and zooms. It works in units of the plan's grid.

const [POINT, LINE, FACE, SEAM_WITHIN, SEAM_ACROSS] = [0, 1, 2, 3, 4];
const IN_SOLID = 16;
const SEAM_COLOURS = { [SEAM_WITHIN]: "#2f6690", [SEAM_ACROSS]: "#14202c" };
const SOURCE_COLOURS = [
  [143, 186, 217], [240, 196, 132], [160, 205, 160], [226, 163, 163], [187, 170, 216], [139, 205, 200],
  [219, 210, 134], [228, 175, 206], [196, 176, 152], [166, 178, 232], [190, 215, 140], [176, 186, 196],
];

function sourceColour(source, brightness = 1, paleness = 0) {
  const colour = SOURCE_COLOURS[source % SOURCE_COLOURS.length];
  return colour.map((part) => Math.min(255, part * brightness * (1 - paleness) + 250 * paleness) | 0);
}

function readShapes(bytes) {
  let at = 0, x = 0, y = 0;
  const number = () => {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      value += (bytes[at] & 127) * weight;
      if (bytes[at++] < 128) return value;
    }
  };
  const step = () => {
    const coded = number();
    return coded % 2 ? -(coded + 1) / 2 : coded / 2;
  };
  const shapes = [];
  while (at < bytes.length) {
    const kind = number(), source = kind <= FACE ? number() : 0;
    const [height, light, paths] = kind === FACE ? [number(), number(), number()] : [Infinity, 0, 1];
    const shape = { kind, source, height, light, paths: [], left: Infinity, bottom: Infinity, right: 0, top: 0 };
    while (shape.paths.length < paths) {
      const path = [];
      for (let corners = number(); corners > 0; corners--) {
        path.push((x += step()), (y += step()));
        shape.left = Math.min(shape.left, x);
        shape.right = Math.max(shape.right, x);
        shape.bottom = Math.min(shape.bottom, y);
        shape.top = Math.max(shape.top, y);
      }
      shape.paths.push(path);
    }
    shapes.push(shape);
  }
  // What is higher covers what is lower, and a building covers its parcel.
  const size = (shape) => (shape.right - shape.left) * (shape.top - shape.bottom);
  return shapes.sort((a, b) => a.height - b.height || a.kind - b.kind || size(b) - size(a));
}

function paintPicture(bytes, width, height, withSeams) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const image = new ImageData(width, height);
  let densest = 1;
  for (let at = 0; at < bytes.length; at += 2) densest = Math.max(densest, bytes[at]);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const density = bytes[2 * pixel] / densest, tone = bytes[2 * pixel + 1];
    const colour = withSeams && tone >= 128 ? [20, 32, 44] : sourceColour(tone % 128, 1.15 - 0.3 * density);
    const row = height - 1 - Math.floor(pixel / width);
    if (density) image.data.set([...colour, 255], 4 * (row * width + (pixel % width)));
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

class Plan {
  // `events.moved()` follows each change of the view, and `events.picked(marker)` a click.
  constructor(canvas, data, geographic, events) {
    Object.assign(this, { canvas, events, data: { left: 0, bottom: 0, right: 0, top: 0, ...data } });
    this.bytes = Uint8Array.from(atob(data.bytes), (character) => character.charCodeAt(0));
    this.shapes = data.width ? [] : readShapes(this.bytes);
    this.hasSolids = this.shapes.some((shape) => shape.light >= IN_SOLID);
    this.stretch = geographic ? Math.max(0.05, Math.cos(((this.data.bottom + this.data.top) * Math.PI) / 360)) : 1;
    this.hidden = new Set();
    this.markers = [];
    this.backdrop = { canvas: document.createElement("canvas"), isSlow: false };
    this.listen();
    this.showAll();
    new ResizeObserver(() => {
      if (this.view === this.wholeView) this.showAll();
      this.redraw();
    }).observe(canvas);
  }

  onGrid({ x, y }) {
    return [(x - this.data.left) / this.data.unit, (y - this.data.bottom) / this.data.unit];
  }

  onScreen(x, y, view = this.view) {
    return [
      this.canvas.clientWidth / 2 + (x - view.x) * view.scale * this.stretch,
      this.canvas.clientHeight / 2 - (y - view.y) * view.scale,
    ];
  }

  // Coordinates for each pixel, upwards.
  get resolution() {
    return this.data.unit / this.view.scale;
  }

  look(x, y, scale) {
    this.view = { x, y, scale };
    clearTimeout(this.settling);
    // A slow plan is moved as a picture, and drawn again when it comes to rest.
    if (!this.backdrop.isSlow) this.drawBackdrop();
    else this.settling = setTimeout(() => this.redraw(), 150);
    this.compose();
    this.events.moved(this);
  }

  showAll() {
    const [width, height] = this.onGrid({ x: this.data.right, y: this.data.top });
    const fitting = Math.min(this.canvas.clientWidth / (width * this.stretch), this.canvas.clientHeight / height);
    this.wholeScale = isFinite(fitting) && fitting > 0 ? 0.92 * fitting : 1e-6;
    this.look(width / 2, height / 2, this.wholeScale);
    this.wholeView = this.view;
  }

  // Keeps the place under the pixel (right, down) of the middle where it is.
  zoom(factor, right = 0, down = 0) {
    const { x, y, scale } = this.view;
    const most = Math.max(this.wholeScale, this.data.width ? 40 : 1);
    const next = Math.min(Math.max(scale * factor, this.wholeScale / 4), most), change = 1 / scale - 1 / next;
    this.look(x + (right * change) / this.stretch, y - down * change, next);
  }

  pan(right, down) {
    const { x, y, scale } = this.view;
    this.look(x - right / scale / this.stretch, y + down / scale, scale);
  }

  goTo(marker) {
    this.chosen = marker;
    this.zoom(Math.max(1, (this.wholeScale * (this.data.width ? 6 : 30)) / this.view.scale));
    this.look(...this.onGrid(marker), this.view.scale);
  }

  show(kind, shown) {
    this.hidden[shown ? "delete" : "add"](kind);
    this.picture = null;
    this.redraw();
  }

  redraw() {
    this.drawBackdrop();
    this.compose();
  }

  // Clears a canvas, and makes it fit the plan.
  prepare(canvas) {
    canvas.width = Math.max(1, this.canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.max(1, this.canvas.clientHeight * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    return pen;
  }

  drawBackdrop() {
    const start = performance.now(), pen = this.prepare(this.backdrop.canvas), { width, height } = this.data;
    if (width) {
      this.picture ??= paintPicture(this.bytes, width, height, !this.hidden.has(SEAM_ACROSS));
      const [left, top] = this.onScreen(0, height), { scale } = this.view;
      pen.imageSmoothingEnabled = scale < 2;
      pen.drawImage(this.picture, left, top, width * scale * this.stretch, height * scale);
    }
    for (const shape of this.shapes) {
      const [left, top] = this.onScreen(shape.left, shape.top);
      const [right, bottom] = this.onScreen(shape.right, shape.bottom);
      const inView = right > -4 && bottom > -4 && left < pen.canvas.width && top < pen.canvas.height;
      if (inView && !this.hidden.has(shape.kind)) this.drawShape(pen, shape, right - left + bottom - top);
    }
    Object.assign(this.backdrop, { view: this.view, isSlow: performance.now() - start > 25 || this.shapes.length > 8000 });
  }

  drawShape(pen, shape, pixels) {
    pen.beginPath();
    for (const path of shape.paths) {
      pen.moveTo(...this.onScreen(path[0], path[1]));
      for (let at = 2; at < path.length; at += 2) pen.lineTo(...this.onScreen(path[at], path[at + 1]));
      if (shape.kind === FACE) pen.closePath();
      if (shape.kind === POINT) pen.arc(...this.onScreen(path[0], path[1]), 1.2, 0, 2 * Math.PI);
    }
    const closeness = Math.min(1, 0.35 + Math.log2(Math.max(1, this.view.scale / this.wholeScale)) / 6);
    if (shape.kind === FACE) {
      // Terrain stands back from the solids on it.
      const paleness = this.data.flat ? 0.25 : this.hasSolids && shape.light < IN_SOLID ? 0.72 : 0;
      const brightness = this.data.flat ? 1 : 0.6 + 0.036 * (shape.light % IN_SOLID);
      pen.fillStyle = `rgb(${sourceColour(shape.source, brightness, paleness)})`;
      pen.fill("evenodd");
      pen.strokeStyle = pixels < 8 ? pen.fillStyle : `rgb(${sourceColour(shape.source, 0.62, paleness)})`;
      pen.lineWidth = 0.2 + 0.7 * closeness;
    } else {
      pen.strokeStyle = SEAM_COLOURS[shape.kind] ?? `rgb(${sourceColour(shape.source, 0.62)})`;
      pen.lineWidth = shape.kind === SEAM_WITHIN ? 1.5 * closeness : 1 + 1.5 * closeness;
    }
    pen.stroke();
  }

  compose() {
    const pen = this.prepare(this.canvas), { canvas, view } = this.backdrop;
    const growth = this.view.scale / view.scale, [x, y] = this.onScreen(view.x, view.y);
    const [width, height] = [canvas.width, canvas.height].map((side) => (side * growth) / devicePixelRatio);
    pen.drawImage(canvas, x - width / 2, y - height / 2, width, height);
    const closer = Math.log2(Math.max(1, this.view.scale / this.wholeScale));
    const radius = Math.min(5, (this.markers.length > 500 ? 1.8 : 3.5) + 0.6 * closer);
    const ring = (marker, size) => {
      pen.beginPath();
      pen.arc(...this.onScreen(...this.onGrid(marker)), size, 0, 2 * Math.PI);
      pen.stroke();
    };
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: radius / 2 });
    for (const marker of this.markers) {
      ring(marker, radius);
      pen.fillStyle = marker.colour;
      pen.fill();
    }
    if (this.chosen) {
      Object.assign(pen, { strokeStyle: this.chosen.colour, lineWidth: 2.5 });
      ring(this.chosen, 13);
    }
  }

  markerAt(x, y) {
    let nearest = null, least = 12;
    for (const marker of this.markers) {
      const place = this.onScreen(...this.onGrid(marker)), distance = Math.hypot(place[0] - x, place[1] - y);
      if (distance <= least) [nearest, least] = [marker, distance];
    }
    return nearest;
  }

  listen() {
    const { canvas } = this;
    const zoomAt = (factor, event) =>
      this.zoom(factor, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
    let last = null, travelled = 0;
    canvas.onpointerdown = (event) => {
      [last, travelled] = [event, 0];
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (last?.pointerId !== event.pointerId) return;
      const right = event.clientX - last.clientX, down = event.clientY - last.clientY;
      [last, travelled] = [event, travelled + Math.hypot(right, down)];
      this.pan(right, down);
    };
    canvas.onpointerup = canvas.onpointercancel = () => (last = null);
    canvas.onclick = (event) => travelled < 4 && this.events.picked(this.markerAt(event.offsetX, event.offsetY));
    canvas.ondblclick = (event) => zoomAt(2, event);
    canvas.onwheel = (event) => {
      event.preventDefault();
      zoomAt(2 ** (-event.deltaY / (event.deltaMode ? 8 : 250)), event);
    };
    canvas.onkeydown = (event) => {
      const way = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(way || factor)) return;
      event.preventDefault();
      if (way) this.pan(...way);
      else this.zoom(factor);
    };
  }
}
