// The margin chart and the unrolled map, which share their axis along the line.

function startAlongLine() {
  const chart = byId("chart"), map = byId("map"), LEFT = 78, RIGHT = 14, SIGNS = 22, AXIS = 36;
  const SIDES = [["left", "#1560a8", []], ["top", "#0b8577", [7, 4]], ["right", "#8a4fb5", [2, 3]]];
  const LEVELS = ["#7a0c0c", "#d92d2d", "#f59a3c", "#fbd872", "#8fbbde", "#bdd8ec", "#e2eef7"];
  const ENCROACHING_LEVELS = data.mapEdges.indexOf(0) + 1;
  const placed = sections.map((_, index) => index).filter((index) => sections[index].x !== null);
  placed.sort((a, b) => sections[a].x - sections[b].x);
  if (placed.length < 2) return void (byId("line").hidden = true);

  const xs = placed.map((index) => sections[index].x);
  const gaps = xs.slice(1).map((x, index) => x - xs[index]).filter((gap) => gap > 0).sort((a, b) => a - b);
  const spacing = gaps[gaps.length >> 1] ?? 1;
  const whole = [xs[0] - spacing / 2, xs.at(-1) + spacing / 2];
  // A section's cell ends halfway to its neighbour, and leaves a long unsurveyed stretch blank.
  const reach = (x, neighbour) => (neighbour === undefined || neighbour === x ? spacing : Math.min(spacing, Math.abs(x - neighbour))) / 2;
  const cells = new Map(placed.map((index, n) => [index, [xs[n] - reach(xs[n], xs[n - 1]), xs[n] + reach(xs[n], xs[n + 1])]]));
  const worstLast = [...placed].sort((a, b) => sections[b].rank - sections[a].rank);
  let [from, to] = whole, view = "all";

  const pixel = (x) => LEFT + ((x - from) / (to - from)) * (chart.clientWidth - LEFT - RIGHT);
  const position = (px) => from + ((px - LEFT) / (chart.clientWidth - LEFT - RIGHT)) * (to - from);
  const inSight = (index) => cells.get(index)[1] >= from && cells.get(index)[0] <= to;
  const margins = (index) => (view === "all" ? sections[index].least : sections[index].margins[view]);

  function clipped(context, height, paint) {
    context.save();
    context.beginPath();
    context.rect(LEFT, 0, chart.clientWidth - LEFT - RIGHT, height);
    context.clip();
    paint();
    if (cells.has(current)) {
      const x = pixel(sections[current].x);
      stroke(context, [[[x, SIGNS * (height === chart.clientHeight)], [x, height]]], INK, 1.5);
    }
    context.restore();
  }

  function drawChart() {
    const context = freshContext(chart), right = chart.clientWidth - RIGHT, bottom = chart.clientHeight - 6;
    const all = placed.flatMap((index) => margins(index).map(Number)).filter(Number.isFinite);
    const least = placed.map((index) => +margins(index)[0]).filter(Number.isFinite);
    const highest = (values, start) => values.reduce((a, b) => Math.max(a, b), start);
    // A far wall must not flatten the margins that matter; it runs along the upper edge instead.
    const cap = Math.min(highest(all, 0), Math.max(600, 1.5 * highest(least, 0)));
    const top = Math.max(cap, data.tight, 10) * 1.08, low = -highest(all.map((value) => -value), 0) - top * 0.1;
    byId("capped").hidden = highest(all, 0) <= top;
    const y = (value) => bottom - ((Math.min(value, top) - low) / (top - low)) * (bottom - SIGNS);
    const level = (value) => [[LEFT, y(value)], [right, y(value)]];
    context.fillStyle = data.looks.encroaches.tint;
    context.fillRect(LEFT, y(0), right - LEFT, bottom - y(0));
    for (const value of ticks(low, top, 7)) {
      stroke(context, [level(value)], FAINT);
      write(context, value, LEFT - 6, y(value), MUTED, "right");
    }
    stroke(context, [level(0)], data.looks.encroaches.colour);
    stroke(context, [level(data.tight)], data.looks.tight.colour, 1, [4, 3]);
    context.save();
    context.rotate(-Math.PI / 2);
    write(context, "Margin (mm)", -(bottom + SIGNS) / 2, 12, INK);
    context.restore();
    clipped(context, chart.clientHeight, () => {
      SIDES.forEach(([, colour, dash], side) => {
        const lines = [[]];
        for (const index of placed) {
          const value = +margins(index)[side + 1];
          Number.isFinite(value) ? lines.at(-1).push([pixel(sections[index].x), y(value)]) : lines.push([]);
        }
        stroke(context, lines, colour, 1.5, dash);
      });
      const seen = worstLast.filter(inSight), radius = seen.length > 300 ? 1 : 2.5;
      for (const index of seen) {
        const value = +margins(index)[0];
        context.fillStyle = value < 0 ? data.looks.encroaches.colour : INK;
        context.fillRect(pixel(sections[index].x) - radius, y(value) - radius, 2 * radius, 2 * radius);
      }
      const taken = [];
      for (const { x, status } of seen.reverse().map((index) => sections[index])) {
        if (status === "clear" || taken.some((other) => Math.abs(other - pixel(x)) < 12)) continue;
        taken.push(pixel(x));
        write(context, data.looks[status].sign, pixel(x), SIGNS / 2, data.looks[status].colour);
      }
    });
  }

  function paintCell(context, level, left, top, width, height) {
    context.fillStyle = LEVELS[level];
    context.fillRect(left, top, width, height);
    if (level >= ENCROACHING_LEVELS) return;
    context.fillStyle = "#fff";
    for (let x = Math.ceil(left / 5) * 5; x < left + width - 1; x += 5) context.fillRect(x, top, 1, height);
  }

  function levelsOf(index) {
    const maps = (view === "all" ? sections[index].maps : [sections[index].maps[view]]).filter(Boolean);
    return [...(maps[0] ?? "")].map((_, bin) => Math.min(...maps.map((each) => (each[bin] === " " ? Infinity : +each[bin]))));
  }

  let picture = null;
  function mapPicture(height) {
    const canvas = element("canvas"), context = freshContext(canvas, chart.clientWidth, height);
    // Where sections share a pixel, the worst of them shows in each row.
    const columns = new Map();
    for (const index of placed.filter(inSight)) {
      const [start, end] = cells.get(index).map(pixel), left = Math.max(0, Math.round(start));
      const column = columns.get(left) ?? { width: 2, levels: [] };
      column.width = Math.max(column.width, Math.min(chart.clientWidth, Math.round(end)) - left);
      levelsOf(index).forEach((level, bin) => (column.levels[bin] = Math.min(level, column.levels[bin] ?? level)));
      columns.set(left, column);
    }
    for (let level = LEVELS.length - 1; level >= 0; level--) {
      for (const [left, { width, levels }] of columns) {
        const edge = (bin) => Math.round((bin * height) / levels.length);
        levels.forEach((each, bin) => each === level && paintCell(context, level, left, edge(bin), width, edge(bin + 1) - edge(bin)));
      }
    }
    return canvas;
  }

  function drawMap() {
    const context = freshContext(map), height = map.clientHeight - AXIS, right = map.clientWidth - RIGHT;
    picture ??= mapPicture(height);
    clipped(context, height, () => context.drawImage(picture, 0, 0, chart.clientWidth, height));
    stroke(context, [[[LEFT, 0], [right, 0], [right, height], [LEFT, height], [LEFT, 0]]], RULE);
    for (const [name, degrees] of [["left foot", -128], ["left wall", -75], ["top", 0], ["right wall", 75], ["right foot", 128]]) {
      write(context, name, LEFT - 6, ((degrees + data.halfTurn) / (2 * data.halfTurn)) * height, MUTED, "right");
    }
    for (const x of ticks(from, to, (right - LEFT) / 90)) {
      stroke(context, [[[pixel(x), height], [pixel(x), height + 4]]], MUTED);
      if (pixel(x) + context.measureText(x).width / 2 < map.clientWidth) write(context, x, pixel(x), height + 13);
    }
    write(context, data.axis, (LEFT + right) / 2, height + 29, INK);
  }

  function draw() {
    drawChart();
    drawMap();
  }

  function show(start, end) {
    const length = Math.min(Math.max(end - start, spacing), whole[1] - whole[0]);
    from = Math.max(whole[0], Math.min(start, whole[1] - length));
    [to, picture] = [from + length, null];
    byId("whole-line").disabled = length >= whole[1] - whole[0];
    draw();
  }

  // The worst of the sections under the pointer, so that a single encroachment among thousands can be hit.
  function sectionAt(px) {
    const away = (index) => Math.abs(pixel(sections[index].x) - px);
    const nearest = placed.reduce((a, b) => (away(b) < away(a) ? b : a));
    return worstLast.findLast((index) => away(index) <= Math.max(3, away(nearest)));
  }

  const hint = `Click to open a section. Ctrl and the wheel zoom; dragging pans. ${data.axisNote}`;
  const say = (text) => (byId("line-readout").textContent = text);
  for (const canvas of [chart, map]) {
    listenToPointer(canvas, {
      drag: (across) => show(position(LEFT - across), position(LEFT - across) + to - from),
      click: (px) => openSection(sectionAt(px)),
      hover: (px) => {
        const index = sectionAt(px), [least, left, top, right] = margins(index), { title, status } = sections[index];
        say(`${title}: ${status}. Least margin ${least}, left ${left}, top ${top}, right ${right} mm.`);
      },
      leave: () => say(hint),
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const at = position(event.offsetX), factor = Math.min(wheelFactor(event), (to - from) / spacing);
      show(at - (at - from) / factor, at + (to - at) / factor);
    }, { passive: false });
  }

  const choice = byId("view");
  choice.hidden = data.views.length < 2;
  choice.append(new Option("Worst of all", "all"), ...data.views.map((label, index) => new Option(label, index)));
  choice.onchange = () => ((view = choice.value), show(from, to));
  byId("whole-line").onclick = () => show(...whole);
  byId("chart-legend").append(
    element("span", {}, "▪ least"),
    ...SIDES.map(([name, colour, dash]) => element("span", {}, lineSwatch(colour, dash), name)),
    element("span", {}, lineSwatch(data.looks.tight.colour, [4, 3]), `${data.tight} mm`),
    element("span", { id: "capped", className: "note" }, "larger margins run along the upper edge"),
  );
  const edges = data.mapEdges;
  const range = (level) => (level === 0 ? `under ${edges[0]}` : level === edges.length ? `${edges.at(-1)} or more` : `${edges[level - 1]} to ${edges[level]}`);
  byId("map-legend").append(
    element("span", {}, "Margin round the gauge (mm):"),
    ...LEVELS.map((_, level) => element("span", {}, swatch((context) => paintCell(context, level, 0, 0, 26, 12)), range(level))),
    element("span", {}, "blank: track bed, or not surveyed"),
  );
  say(hint);
  whenSelected.push(draw);
  new ResizeObserver(() => show(from, to)).observe(chart);
}
