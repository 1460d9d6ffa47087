// The margin chart and the unrolled map, which share their axis along the line.

function startAlongLine() {
  const chart = byId("chart"), map = byId("map"), LEFT = 78, RIGHT = 14, SIGNS = 22, AXIS = 36;
  const SIDES = [["left", "#1560a8", []], ["top", "#0b8577", [7, 4]], ["right", "#8a4fb5", [2, 3]]];
  const LEVELS = ["#7a0c0c", "#d92d2d", "#f59a3c", "#fbd872", "#8fbbde", "#bdd8ec", "#e2eef7"];
  const ENCROACHING_LEVELS = data.mapEdges.indexOf(0) + 1, BLANK = LEVELS.length;
  const placed = sections.map((_, index) => index).filter((index) => sections[index].x !== null);
  placed.sort((a, b) => sections[a].x - sections[b].x);
  if (placed.length < 2) return void (byId("line").hidden = true);

  const xs = placed.map((index) => sections[index].x);
  const gaps = xs.slice(1).map((x, index) => x - xs[index]).filter((gap) => gap > 0).sort((a, b) => a - b);
  const spacing = gaps[gaps.length >> 1] ?? 1;
  const whole = [xs[0] - spacing / 2, xs.at(-1) + spacing / 2];
  // A section's cell ends halfway to its neighbour, and leaves a long unsurveyed stretch blank.
  const reach = (x, neighbour) => (neighbour === undefined || neighbour === x ? spacing : Math.min(2.5 * spacing, Math.abs(x - neighbour))) / 2;
  const cells = new Map(placed.map((index, n) => [index, [xs[n] - reach(xs[n], xs[n - 1]), xs[n] + reach(xs[n], xs[n + 1])]]));
  const worstLast = [...placed].sort((a, b) => sections[b].rank - sections[a].rank);
  let [from, to] = whole, view = "all", width = 0, levelsByIndex = [];

  const pixel = (x) => LEFT + ((x - from) / (to - from)) * (width - LEFT - RIGHT);
  const position = (px) => from + ((px - LEFT) / (width - LEFT - RIGHT)) * (to - from);
  const inSight = (index) => cells.get(index)[1] >= from && cells.get(index)[0] <= to;
  const margins = (index) => (view === "all" ? sections[index].least : sections[index].margins[view]);

  function clipped(context, height, paint) {
    context.save();
    context.beginPath();
    context.rect(LEFT, 0, width - LEFT - RIGHT, height);
    context.clip();
    paint();
    context.restore();
  }

  function drawChart() {
    const context = freshContext(chart), right = width - RIGHT, bottom = chart.clientHeight - 6;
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
          const point = [pixel(sections[index].x), y(+margins(index)[side + 1])], line = lines.at(-1), last = line.at(-1);
          if (Number.isNaN(point[1])) lines.push([]);
          // Of the sections that share a pixel, the line passes through the least margin.
          else if (last && point[0] - last[0] < 1) last[1] = Math.max(last[1], point[1]);
          else line.push(point);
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

  function paintCell(context, level, left, top, across, height) {
    context.fillStyle = LEVELS[level];
    context.fillRect(left, top, across, height);
    if (level >= ENCROACHING_LEVELS) return;
    context.fillStyle = "#fff";
    for (let x = Math.ceil(left / 5) * 5; x < left + across - 1; x += 5) context.fillRect(x, top, 1, height);
  }

  function levelsOf(index) {
    const levels = [];
    for (const each of view === "all" ? sections[index].maps : [sections[index].maps[view]]) {
      for (let bin = 0; bin < each.length; bin++) levels[bin] = Math.min(levels[bin] ?? BLANK, each[bin] === " " ? BLANK : +each[bin]);
    }
    return levels;
  }

  // Where sections share a pixel, the worst of them shows in each row.
  function paintCells(context, height) {
    const columns = new Map(), patches = LEVELS.map(() => []);
    for (const index of placed.filter(inSight)) {
      const [start, end] = cells.get(index).map(pixel), left = Math.max(0, Math.round(start));
      if (!columns.has(left)) columns.set(left, { across: 2, levels: [] });
      const column = columns.get(left), levels = (levelsByIndex[index] ??= levelsOf(index));
      column.across = Math.max(column.across, Math.min(width, Math.round(end)) - left);
      for (let bin = 0; bin < levels.length; bin++) column.levels[bin] = Math.min(levels[bin], column.levels[bin] ?? BLANK);
    }
    for (const [left, { across, levels }] of columns) {
      const edge = (bin) => Math.round((bin * height) / levels.length);
      for (let first = 0, bin = 1; bin <= levels.length; bin++) {
        if (levels[bin] === levels[first]) continue;
        patches[levels[first]]?.push([left, edge(first), across, edge(bin) - edge(first)]);
        first = bin;
      }
    }
    for (let level = BLANK - 1; level >= 0; level--) for (const patch of patches[level]) paintCell(context, level, ...patch);
  }

  function drawMap() {
    const context = freshContext(map), height = map.clientHeight - AXIS, right = width - RIGHT;
    clipped(context, height, () => paintCells(context, height));
    stroke(context, [[[LEFT, 0], [right, 0], [right, height], [LEFT, height], [LEFT, 0]]], RULE);
    for (const [name, degrees] of [["left foot", -128], ["left wall", -75], ["top", 0], ["right wall", 75], ["right foot", 128]]) {
      write(context, name, LEFT - 6, ((degrees + data.halfTurn) / (2 * data.halfTurn)) * height, MUTED, "right");
    }
    for (const x of ticks(from, to, (right - LEFT) / 90)) {
      stroke(context, [[[pixel(x), height], [pixel(x), height + 4]]], MUTED);
      if (pixel(x) + context.measureText(x).width / 2 < width) write(context, x, pixel(x), height + 13);
    }
    write(context, data.axis, (LEFT + right) / 2, height + 29, INK);
  }

  function placeCursor() {
    const x = cells.has(current) ? pixel(sections[current].x) : NaN;
    byId("cursor").hidden = !(x >= LEFT && x <= width - RIGHT);
    byId("cursor").style.left = `${x}px`;
  }

  // However many wheel and pointer events arrive, the charts are drawn once a frame.
  let frame = 0;
  function show(start, end) {
    const length = Math.min(Math.max(end - start, spacing), whole[1] - whole[0]);
    from = Math.max(whole[0], Math.min(start, whole[1] - length));
    [to, width] = [from + length, chart.clientWidth];
    byId("whole-line").disabled = length >= whole[1] - whole[0];
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => (drawChart(), drawMap(), placeCursor()));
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
  choice.onchange = () => (([view, levelsByIndex] = [choice.value, []]), show(from, to));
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
  whenSelected.push(placeCursor);
  show(from, to);
  new ResizeObserver(() => width === chart.clientWidth || show(from, to)).observe(chart);
}
