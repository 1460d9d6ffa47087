// The view of one section. Its coordinates come in the level frame of the first track, in mm.

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const detail = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  const walk = (steps) => {
    const points = [];
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) points.push([(x += steps[i]) / 10, (y += steps[i + 1]) / 10]);
    return points;
  };
  for (const part of [...detail.traces, ...detail.zones, ...detail.tracks, ...detail.intrusions]) {
    for (const key of ["lines", "rings", "rails", "axes", "area"]) part[key] &&= part[key].map(walk);
    part.points &&= walk(part.points);
  }
  return detail;
}

// Negative inside the rings.
function signedDistance([x, y], rings) {
  let least = Infinity, inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [ax, ay] = ring[i - 1], [bx, by] = ring[i], dx = bx - ax, dy = by - ay;
      const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
      least = Math.min(least, Math.hypot(x - ax - share * dx, y - ay - share * dy));
      if (ay > y !== by > y && x < ax + ((y - ay) * dx) / dy) inside = !inside;
    }
  }
  return inside ? -least : least;
}

function blockElements({ title, paragraphs, grids }) {
  const table = ({ headers, rows, kinds }) => element("table", {},
    element("tr", {}, ...headers.map((text, column) => element("th", { className: kinds[column] }, text))),
    ...rows.map((row) => element("tr", {}, ...row.map((text, column) => tableCell(text, kinds[column])))),
  );
  return [
    element("h3", {}, title),
    ...paragraphs.map((text) => element("p", {}, text)),
    ...grids.flatMap((grid) => [element("div", { className: "scroll" }, table(grid)), element("p", { className: "note" }, grid.note)]),
  ];
}

function startSectionView() {
  const canvas = byId("section"), hiddenZones = new Set();
  const HINT = "Looking towards rising chainage. Wheel: zoom. Drag: pan. ← →: step.";
  let detail = null, centre = [0, 0], scale = 1, follow = fit, turn = [1, 0], size = [0, 0];

  const turned = ([x, y], sign) => [x * turn[0] - sign * y * turn[1], y * turn[0] + sign * x * turn[1]];
  const inFrame = (point) => turned(point, 1);
  const framePixel = ([x, y]) => [size[0] / 2 + (x - centre[0]) * scale, size[1] / 2 - (y - centre[1]) * scale];
  const pixel = (point) => framePixel(inFrame(point));
  const under = (x, y) => [centre[0] + (x - canvas.clientWidth / 2) / scale, centre[1] - (y - canvas.clientHeight / 2) / scale];
  const shownZones = () => detail.zones.filter((zone) => !hiddenZones.has(zone.label));

  function fit() {
    const [left, bottom, right, top] = detail.extent;
    centre = inFrame([(left + right) / 2, (bottom + top) / 2]);
    scale = 0.9 * Math.min(canvas.clientWidth / (right - left), canvas.clientHeight / (top - bottom));
  }

  function fitGoverning() {
    if (!detail.dimensions.length) return fit();
    const [a, b] = detail.dimensions[0].ends.map(inFrame);
    centre = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    scale = canvas.clientHeight / Math.max(500, 4 * Math.hypot(a[0] - b[0], a[1] - b[1]));
  }

  function drawGrid(context, labels) {
    const [left, top] = under(0, 0), [right, bottom] = under(canvas.clientWidth, canvas.clientHeight);
    const height = canvas.clientHeight, width = canvas.clientWidth, most = (length) => (length * scale) / 60;
    for (const value of ticks(left, right, most(right - left))) {
      const [x] = framePixel([value, 0]);
      if (!labels) stroke(context, [[[x, 0], [x, height]]], FAINT);
      else if (x > 50 && x < width - 24) write(context, value, x, height - 9);
    }
    for (const value of ticks(bottom, top, most(top - bottom))) {
      const [, y] = framePixel([0, value]);
      if (!labels) stroke(context, [[[0, y], [width, y]]], FAINT);
      else if (y > 8 && y < height - 24) write(context, value, 4, y, MUTED, "left");
    }
    if (labels) write(context, "mm", 4, height - 9, MUTED, "left");
  }

  function drawDimensions(context) {
    const taken = [];
    context.font = `bold ${FONT}`;
    for (const { ends, text, status } of detail.dimensions) {
      const [a, b, inside] = ends.map(pixel), colour = data.looks[status].colour, label = `${text} mm`;
      const away = (point) => Math.hypot(inside[0] - point[0], inside[1] - point[1]) || 1;
      const start = away(a) < away(b) ? a : b, half = context.measureText(label).width / 2 + 5;
      const x = start[0] + ((inside[0] - start[0]) / away(start)) * (half + 30);
      let y = start[1] + ((inside[1] - start[1]) / away(start)) * 40;
      while (taken.some((other) => Math.abs(other[0] - x) < 2 * half + 12 && Math.abs(other[1] - y) < 24)) y += inside[1] > start[1] ? 24 : -24;
      taken.push([x, y]);
      const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1, across = [(5 * (a[1] - b[1])) / length, (5 * (b[0] - a[0])) / length];
      const tick = ([px, py]) => [[px - across[0], py - across[1]], [px + across[0], py + across[1]]];
      stroke(context, [[a, b], tick(a), tick(b)], colour, 1.5);
      stroke(context, [[start, [x, y]]], colour, 0.7);
      context.fillStyle = "#fff";
      context.fillRect(x - half, y - 10, 2 * half, 20);
      context.strokeRect(x - half, y - 10, 2 * half, 20);
      write(context, label, x, y + 1, colour);
    }
  }

  function draw() {
    if (!detail) return;
    const angle = byId("frame").value === "track" ? detail.angle : 0, context = freshContext(canvas);
    turn = [Math.cos(angle), Math.sin(angle)];
    size = [canvas.clientWidth, canvas.clientHeight];
    follow?.();
    if (!detail.traces.length && !detail.zones.length) return write(context, data.noGeometry, size[0] / 2, size[1] / 2);
    const line = (paths, ...pen) => stroke(context, paths.map((path) => path.map(pixel)), ...pen);
    const fill = (rings, colour) => (line(rings, null), (context.fillStyle = colour), context.fill("evenodd"));
    const dots = (points, colour, side) => {
      context.fillStyle = colour;
      for (const [x, y] of points.map(pixel)) context.fillRect(x - side / 2, y - side / 2, side, side);
    };
    for (const zone of shownZones()) if (zone.limit) fill(zone.rings, "#edf4fb");
    for (const { area, pen } of detail.intrusions) if (pen.fill) fill(area, pen.fill);
    drawGrid(context, false);
    for (const track of detail.tracks) {
      line(track.axes, MUTED, 0.7, [14, 3, 2, 3]);
      fill(track.rails, MUTED);
      if (detail.tracks.length > 1) write(context, `Track ${track.name}`, ...pixel([track.at[0], track.at[1] + 2000]), INK);
    }
    for (const { rings, pen } of shownZones()) line(rings, pen.colour, pen.width * 1.6, pen.dash.map((each) => each * 1.6));
    const dense = detail.traces.reduce((count, trace) => count + trace.points.length, 0) > 200;
    for (const { lines, points, structure } of detail.traces) {
      line(lines, structure ? INK : "#7a8694", 1.6);
      dots(points, structure ? INK : "#7a8694", dense ? 2 : 4);
    }
    for (const { lines, points, pen } of detail.intrusions) {
      line(lines, pen.colour, pen.width * 1.7);
      dots(points, pen.colour, 3.5);
    }
    drawGrid(context, true);
    drawDimensions(context);
  }

  function readOut(px, py) {
    if (!detail) return;
    const [x, y] = under(px, py), level = turned([x, y], -1), several = detail.tracks.length > 1;
    const margins = shownZones().filter((zone) => zone.rings.length).map((zone) => {
      const margin = signedDistance(level, zone.rings) - zone.uncertainty;
      return `${several ? `track ${zone.track} ` : ""}${zone.label} ${margin < 0 ? Math.min(Math.round(margin), -1) : Math.round(margin)}`;
    });
    byId("readout").textContent = `x ${Math.round(x)}, y ${Math.round(y)} mm` + (margins.length ? ` · margin (mm): ${margins.join(", ")}` : "");
  }

  function zoom(factor, px = canvas.clientWidth / 2, py = canvas.clientHeight / 2) {
    const before = under(px, py);
    scale = Math.max(1e-7, Math.min(20, scale * factor));
    const after = under(px, py);
    [centre, follow] = [[centre[0] + before[0] - after[0], centre[1] + before[1] - after[1]], null];
    draw();
  }

  function showLegend() {
    const pens = new Map(detail.zones.map((zone) => [zone.label, zone.pen]));
    const marks = new Map(detail.intrusions.map((each) => [each.label, each.pen]));
    const toggle = (label) => () => (hiddenZones.delete(label) || hiddenZones.add(label), draw());
    byId("zones").replaceChildren(
      element("span", {}, lineSwatch(INK), "survey"),
      ...[...pens].map(([label, pen]) => element("label", {},
        element("input", { type: "checkbox", checked: !hiddenZones.has(label), onchange: toggle(label) }),
        lineSwatch(pen.colour, pen.dash.map((each) => each * 1.6)),
        label,
      )),
      ...[...marks].map(([label, pen]) => element("span", {}, lineSwatch(pen.colour), label)),
    );
  }

  whenSelected.push(async () => {
    const index = current, section = sections[index], unpacked = await unpack(section.detail ?? data.undrawn);
    if (index !== current) return;
    detail = unpacked;
    byId("section-title").textContent = section.title;
    showStatus(byId("section-verdict"), section.status, section.verdict);
    byId("section-text").replaceChildren(...detail.blocks.flatMap(blockElements));
    byId("previous").disabled = index === 0;
    byId("next").disabled = index === sections.length - 1;
    byId("readout").textContent = HINT;
    showLegend();
    draw();
  });

  listenToPointer(canvas, {
    drag: (across, down) => (([centre, follow] = [[centre[0] - across / scale, centre[1] + down / scale], null]), draw()),
    hover: readOut,
    leave: () => (byId("readout").textContent = HINT),
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(wheelFactor(event), event.offsetX, event.offsetY);
  }, { passive: false });
  byId("frame").onchange = draw;
  byId("zoom-in").onclick = () => zoom(1.5);
  byId("zoom-out").onclick = () => zoom(1 / 1.5);
  byId("fit").onclick = () => ((follow = fit), draw());
  byId("governing").onclick = () => ((follow = fitGoverning), draw());
  new ResizeObserver(draw).observe(canvas);
}
