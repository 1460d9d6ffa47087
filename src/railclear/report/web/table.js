// The table of all sections. It shows one page of rows at a time, so that thousands stay quick.

function startTable() {
  const PAGE = 100, byName = new Intl.Collator(undefined, { numeric: true }).compare;
  const figure = (title, text) => ({ title, kind: "figure", text, key: (s) => +text(s) });
  const COLUMNS = [
    { title: "Section", kind: "text", text: (s) => s.label },
    { title: "Chainage", kind: "figure", text: (s) => s.chainage, key: (s) => s.chainage_m ?? NaN },
    { title: "Status", kind: "status", text: (s) => s.status, key: (s) => s.rank },
    figure("Margin (mm)", (s) => s.margin),
    ...["Left (mm)", "Top (mm)", "Right (mm)"].map((title, side) => figure(title, (s) => s.least[side + 1])),
    { title: "Governing zone", kind: "text", text: (s) => s.zone },
    { title: "Layer", kind: "text", text: (s) => s.layer },
  ];
  const table = byId("table"), body = table.tBodies[0];
  const searched = sections.map((s) => [s.label, s.title, s.chainage, s.zone, s.layer].join("\n").toLowerCase());
  let sorting = null, sign = 1, rows = [], first = 0;

  // Rows without a figure come last, in either direction.
  function compare(a, b) {
    if (!sorting.key) return sign * byName(sorting.text(a), sorting.text(b));
    const [x, y] = [sorting.key(a), sorting.key(b)];
    return Number.isNaN(x) - Number.isNaN(y) || sign * (x - y) || 0;
  }

  function choose() {
    const text = byId("filter").value.trim().toLowerCase(), wanted = byId("status-filter").value;
    const hasStatus = ({ status }) => !wanted || (wanted === "not clear" ? status !== "clear" : status === wanted);
    rows = [...sections.keys()].filter((index) => hasStatus(sections[index]) && searched[index].includes(text));
    if (sorting) rows.sort((a, b) => compare(sections[a], sections[b]));
    showPage(0);
  }

  function showPage(start) {
    first = start;
    const page = rows.slice(first, first + PAGE);
    body.replaceChildren(...page.map((index) => element("tr",
      { tabIndex: 0, onclick: () => openSection(index), onkeydown: (event) => event.key === "Enter" && openSection(index) },
      ...COLUMNS.map((column) => tableCell(column.text(sections[index]), column.kind)),
    )));
    const paged = rows.length > PAGE;
    byId("shown").textContent = paged ? `${first + 1}–${first + page.length} of ${rows.length}` : `${rows.length} of ${sections.length}`;
    Object.assign(byId("page-back"), { hidden: !paged, disabled: first === 0 });
    Object.assign(byId("page-on"), { hidden: !paged, disabled: first + PAGE >= rows.length });
    table.parentElement.scrollTop = 0;
    markCurrent();
  }

  function markCurrent() {
    [...body.rows].forEach((row, n) => row.setAttribute("aria-current", rows[first + n] === current));
  }

  for (const column of COLUMNS) {
    const head = element("th", { className: column.kind }, element("button", {}, column.title));
    head.onclick = () => {
      [sign, sorting] = [sorting === column ? -sign : 1, column];
      for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      choose();
    };
    table.tHead.rows[0].append(head);
  }
  byId("filter").oninput = byId("status-filter").onchange = choose;
  byId("page-back").onclick = () => showPage(first - PAGE);
  byId("page-on").onclick = () => showPage(first + PAGE);
  whenSelected.push(markCurrent);
  choose();
}
