// The interactive map. Ids reach the page only through textContent.
(async () => {
  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("map-data").textContent);
  const [ASLEEP, SENSING, RELAYING, CUT_OFF, DEAD] = data.stateNames.keys();
  const INK = "#222", GREY = "#8a8a8a", ALERT = "#a33b00";
  const isSector = data.sensing?.view < 2 * Math.PI;

  async function unpack([kind, text]) {
    const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new { f4: Float32Array, i4: Int32Array, u1: Uint8Array }[kind](await new Response(stream).arrayBuffer());
  }
  const arrays = {};
  for (const [name, packed] of Object.entries(data.arrays)) arrays[name] = await unpack(packed);

  const canvas = element("map"), pen = canvas.getContext("2d"), slider = element("period"), tip = element("tip");
  const [fieldWidth, fieldHeight] = data.size;
  let frame, width, height, fit, dot, pointed = [], player = null;
  let zoom = 1, panX = 0, panY = 0, drag = null;

  const screen = (x, y) => [panX + x * fit * zoom, panY + (fieldHeight - y) * fit * zoom];
  const place = (node) => screen(arrays.xy[2 * node], arrays.xy[2 * node + 1]);
  const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
  const share = (sensor) => frame.charge[sensor] / (arrays.battery[sensor] || 1);
  const hasRoute = (sensor) => frame.state[sensor] === SENSING || frame.state[sensor] === RELAYING;

  function showPeriod() {
    const index = Number(slider.value), period = data.periods[index];
    frame = {};
    for (const name of ["charge", "parent", "load", "state", "cells"]) {
      const length = arrays[name].length / data.periods.length;
      frame[name] = arrays[name].subarray(index * length, (index + 1) * length);
    }
    frame.image = data.grid && cellImage();
    const active = frame.parent.filter((parent) => parent >= 0).length;
    const covered = Math.floor((1000 * data.connected[index]) / (data.points || 1)) / 10;
    const name = `Period ${number(period + 1)} of ${number(data.total)}`;
    slider.setAttribute("aria-valuetext", name);
    element("caption").textContent =
      `${name} (to ${number((period + 1) * data.periodLength, 2)} ${data.timeUnit}): ${covered} % covered, ${number(active)} active`;
    draw();
  }

  function cellImage() {
    const [rows, columns] = data.grid, pixels = new ImageData(columns, rows);
    const palette = data.cellColours.map((hex) => hex.match(/\w\w/g).map((pair) => parseInt(pair, 16)));
    frame.cells.forEach((cell, k) => {
      pixels.data.set(palette[cell], 4 * ((rows - 1 - Math.floor(k / columns)) * columns + (k % columns)));
    });
    const image = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    image.getContext("2d").putImageData(pixels, 0, 0);
    return image;
  }

  function draw() {
    dot = Math.min(6.5, Math.max(1.5, 0.3 * zoom * Math.sqrt((width * height) / data.sensors)));
    pen.clearRect(0, 0, width, height);
    drawField();
    for (let sensor = 0; sensor < data.sensors; sensor++) if (frame.parent[sensor] < 0) drawSensor(sensor);
    for (let sensor = 0; sensor < data.sensors; sensor++) if (data.routes) drawRoute(sensor);
    for (let sensor = 0; sensor < data.sensors; sensor++) if (frame.parent[sensor] >= 0) drawSensor(sensor);
    for (let sink = data.sensors; data.routes && sink < data.ids.length; sink++) mark(sink, 4, 1.5 * Math.max(dot, 3), 0.5, "#000", "#fff");
    for (const sensor of data.limiting) mark(sensor, 24, dot + 5, 0, null, "#c2187e", 2);
    for (const sensor of data.limiting.slice(0, data.mostNamed * zoom)) nameLimit(sensor);
    drawScaleBar();
    describePointed();
  }

  function path(lines) {
    const joined = new Path2D();
    for (const line of lines) line.forEach(([x, y], k) => joined[k ? "lineTo" : "moveTo"](...screen(x, y)));
    return joined;
  }

  function sector(sensor, pixels) {
    const area = new Path2D(), facing = arrays.heading[sensor] - Math.PI / 2, half = data.sensing.view / 2;
    if (isSector) area.moveTo(...place(sensor));
    area.arc(...place(sensor), pixels, facing - half, facing + half);
    area.closePath();
    return area;
  }

  // Where walls shade a sensor's disc or sector, the data has its outline.
  function drawSensing(sensor, fill, edge) {
    const shaded = data.sensing.shaded[sensor];
    const area = shaded ? path(shaded) : sector(sensor, arrays.radius[sensor] * fit * zoom);
    if (fill) Object.assign(pen, { fillStyle: fill }).fill(area);
    Object.assign(pen, { strokeStyle: edge, lineWidth: 1 }).stroke(area);
  }

  function drawField() {
    const outline = path(data.rings);
    pen.save();
    if (data.clip) pen.clip(outline, "evenodd");
    if (frame.image) {
      const [left, right, bottom, top] = data.extent, scale = fit * zoom;
      pen.imageSmoothingEnabled = false;
      pen.drawImage(frame.image, ...screen(left, top), (right - left) * scale, (top - bottom) * scale);
    } else {
      frame.cells.forEach((cell, k) => {
        const [x, y] = screen(arrays.dots[2 * k], arrays.dots[2 * k + 1]);
        pen.fillStyle = data.cellColours[cell];
        const half = dot * arrays.dotScale[k];
        pen.fillRect(x - half, y - half, 2 * half, 2 * half);
      });
    }
    const sensing = data.sensing ? [...frame.state.keys()].filter(hasRoute) : [];
    if (sensing.length <= data.sensing?.mostOutlines) for (const sensor of sensing) drawSensing(sensor, null, "#0072b24d");
    pen.restore();
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1 }).stroke(outline);
    Object.assign(pen, { strokeStyle: data.wallColour, lineWidth: data.walls.length > 100 ? 2 : 5 }).stroke(path(data.walls));
    if (isSector && sensing.length <= data.sensing.mostWedges) {
      for (const sensor of sensing) Object.assign(pen, { fillStyle: "#0072b266" }).fill(sector(sensor, 3.5 * dot));
    }
  }

  function drawRoute(sensor) {
    if (frame.parent[sensor] < 0) return;
    pen.strokeStyle = hasRoute(sensor) ? "#4a4a4a" : ALERT;
    pen.lineWidth = (dot / 6) * (1 + Math.log2(1 + frame.load[sensor]) / 2);
    pen.setLineDash(hasRoute(sensor) ? [] : [3, 3]);
    pen.beginPath();
    pen.moveTo(...place(sensor));
    pen.lineTo(...place(frame.parent[sensor]));
    pen.stroke();
    pen.setLineDash([]);
  }

  function drawSensor(sensor) {
    const state = frame.state[sensor], colours = data.chargeColours;
    const colour = colours[Math.round(Math.min(1, Math.max(0, share(sensor))) * (colours.length - 1))];
    if (state === ASLEEP) mark(sensor, 4, 0.52 * dot, 0, dot < 3 ? colour + "70" : colour, dot < 3 ? null : GREY, 0.5);
    else if (state === CUT_OFF) mark(sensor, 3, 1.3 * dot, 0, colour, ALERT);
    else if (state === DEAD) cross(sensor);
    else mark(sensor, 20, dot, 0, colour, INK);
  }

  // A regular polygon on a node, with a corner at the top unless it is turned by a share of a side.
  function mark(node, corners, radius, turn, fill, edge, edgeWidth = dot / 5) {
    const [x, y] = place(node);
    pen.beginPath();
    for (let k = 0; k < corners; k++) {
      const angle = (2 * Math.PI * (k + turn)) / corners;
      pen.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
    }
    pen.closePath();
    if (fill) Object.assign(pen, { fillStyle: fill }).fill();
    if (edge) Object.assign(pen, { strokeStyle: edge, lineWidth: edgeWidth }).stroke();
  }

  function cross(sensor) {
    pen.save();
    pen.translate(...place(sensor));
    pen.rotate(Math.PI / 4);
    pen.fillStyle = INK;
    pen.fillRect(-dot, -dot / 4, 2 * dot, dot / 2);
    pen.fillRect(-dot / 4, -dot, dot / 2, 2 * dot);
    pen.restore();
  }

  function nameLimit(sensor) {
    const [x, y] = place(sensor), text = data.ids[sensor].slice(0, 12), above = Math.max(12, y - dot - 9);
    pen.save();
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", lineJoin: "round", lineWidth: 3 });
    Object.assign(pen, { strokeStyle: "#fff" }).strokeText(text, x, above);
    Object.assign(pen, { fillStyle: "#c2187e" }).fillText(text, x, above);
    pen.restore();
  }

  function drawScaleBar() {
    const metres = 10 ** Math.floor(Math.log10(width / 3 / (fit * zoom)));
    if (zoom > 1) pen.clearRect(0, height - 16, metres * fit * zoom + 70, 16);
    Object.assign(pen, { fillStyle: INK, font: "12px system-ui, sans-serif" });
    pen.fillRect(8, height - 8, metres * fit * zoom, 2);
    pen.fillText(`${number(metres, 6)} m`, 14 + metres * fit * zoom, height - 3);
  }

  function describe(node) {
    if (node >= data.sensors) return [`Sink ${data.ids[node]}`];
    const lines = [
      `Sensor ${data.ids[node]}: ${data.stateNames[frame.state[node]].toLowerCase()}`,
      `${data.unit.quantity} left: ${number(frame.charge[node], data.unit.symbol === "J" ? 4 : 1)} ${data.unit.symbol} (${number(100 * share(node))} %)`,
      `Load: relays for ${number(frame.load[node])}`,
    ];
    return frame.parent[node] < 0 ? lines : [...lines, `Sends to ${data.ids[frame.parent[node]]}`];
  }

  function describePointed() {
    tip.hidden = !pointed.length;
    if (tip.hidden) return;
    const [node] = pointed, [x, y] = place(node);
    if (node < data.sensors && data.sensing) drawSensing(node, "#0072b214", "#0072b2");
    tip.textContent = pointed.slice(0, 4).map((each) => describe(each).join("\n")).join("\n\n");
    tip.style.left = `${Math.max(0, x + 14 + tip.offsetWidth > width ? x - 14 - tip.offsetWidth : x + 14)}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 14, height - tip.offsetHeight))}px`;
  }

  // The nearest node within reach of the pointer, and any others on the same spot.
  function pointAt({ offsetX, offsetY }) {
    const distances = data.ids.map((_, node) => Math.hypot(place(node)[0] - offsetX, place(node)[1] - offsetY));
    const nearest = distances.reduce((least, distance) => Math.min(least, distance), 16);
    pointed = [...distances.keys()].filter((node) => distances[node] === nearest);
  }

  function moveView(x, y) {
    panX = Math.min(0, Math.max(width * (1 - zoom), x));
    panY = Math.min(0, Math.max(height * (1 - zoom), y));
  }

  function zoomBy(factor, x = width / 2, y = height / 2) {
    const change = Math.min(256, Math.max(1, zoom * factor)) / zoom;
    zoom *= change;
    moveView(x - (x - panX) * change, y - (y - panY) * change);
    canvas.style.cursor = zoom > 1 ? "grab" : "";
    draw();
  }

  function resize() {
    fit = Math.min(element("map-panel").clientWidth / fieldWidth, Math.max(320, 0.74 * innerHeight) / fieldHeight);
    [width, height] = [fit * fieldWidth, fit * fieldHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    pen.scale(devicePixelRatio, devicePixelRatio);
    moveView(panX, panY);
    showPeriod();
  }

  function togglePlay() {
    const step = () => {
      slider.value = (Number(slider.value) + 1) % data.periods.length;
      showPeriod();
    };
    player = player ? clearInterval(player) : setInterval(step, Math.min(700, 20000 / data.periods.length));
    element("play").textContent = player ? "Pause" : "Play";
  }

  canvas.onpointerdown = canvas.onpointermove = (event) => {
    if (event.type === "pointerdown") drag = [event.offsetX - panX, event.offsetY - panY];
    else if (drag && event.buttons) moveView(event.offsetX - drag[0], event.offsetY - drag[1]);
    pointAt(event);
    draw();
  };
  canvas.onpointerleave = (event) => {
    drag = null;
    if (event.pointerType !== "touch") pointed = [];
    draw();
  };
  canvas.ondblclick = (event) => zoomBy(2, event.offsetX, event.offsetY);
  element("zoom-in").onclick = () => zoomBy(2);
  element("zoom-out").onclick = () => zoomBy(0.5);
  element("play").onclick = togglePlay;
  slider.oninput = showPeriod;
  addEventListener("resize", resize);
  resize();
})();
