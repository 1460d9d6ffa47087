// What the parts of the page share. Users' text only ever goes into textContent or onto a canvas.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const sections = data.sections;
const INK = "#1c2530", MUTED = "#5d6875", RULE = "#c3cad2", FAINT = "#e9edf1";
const FONT = `12px ${getComputedStyle(document.body).fontFamily}`;

let current = -1;
const whenSelected = [];

function select(index) {
  if (index < 0 || index >= sections.length) return;
  current = index;
  for (const listener of whenSelected) listener();
}

function openSection(index) {
  select(index);
  byId("section").scrollIntoView({ block: "nearest" });
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function showStatus(target, status, text = data.looks[status].word) {
  const look = data.looks[status];
  target.textContent = `${look.sign} ${text}`;
  target.style.setProperty("--colour", look.colour);
  target.style.setProperty("--tint", look.tint);
  return target;
}

function tableCell(text, kind) {
  const cell = element("td", { className: kind }, text);
  return kind === "status" ? showStatus(cell, text) : cell;
}

// A cleared context that counts in CSS pixels.
function freshContext(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: FONT, textBaseline: "middle", lineJoin: "round" });
}

function stroke(context, lines, colour, width = 1, dash = []) {
  context.beginPath();
  for (const line of lines) line.forEach(([x, y], index) => (index ? context.lineTo(x, y) : context.moveTo(x, y)));
  Object.assign(context, { strokeStyle: colour, lineWidth: width }).setLineDash(dash);
  if (colour) context.stroke();
}

function write(context, text, x, y, colour = MUTED, align = "center") {
  Object.assign(context, { fillStyle: colour, textAlign: align }).fillText(text, x, y);
}

function ticks(low, high, most) {
  const least = (high - low) / Math.max(most, 1), power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10, 20].find((factor) => factor * power >= least), found = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) found.push(+(count * step).toPrecision(12));
  return found;
}

function swatch(paint) {
  const canvas = element("canvas");
  paint(freshContext(canvas, 26, 12));
  return canvas;
}

const lineSwatch = (colour, dash) => swatch((context) => stroke(context, [[[0, 6], [26, 6]]], colour, 2, dash));

// Calls `drag` with each move while the button is down, and `click` when it is let go without one.
function listenToPointer(canvas, { drag, click, hover, leave }) {
  let down = null, dragged = false;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    [down, dragged] = [event, false];
  });
  canvas.addEventListener("pointermove", (event) => {
    if (down) {
      const across = event.clientX - down.clientX, downwards = event.clientY - down.clientY;
      dragged ||= Math.hypot(across, downwards) > 4;
      if (dragged) drag(across, downwards), (down = event);
    }
    hover(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (down && !dragged) click?.(event.offsetX, event.offsetY);
    down = null;
  });
  canvas.addEventListener("pointercancel", () => (down = null));
  canvas.addEventListener("pointerleave", leave);
}

const wheelFactor = (event) => Math.exp(-Math.max(-200, Math.min(200, event.deltaY * (event.deltaMode ? 30 : 1))) / 400);
