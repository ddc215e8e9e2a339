// The leaderboard's filters, table and charts. Names reach the page as text, never as markup.
"use strict";
const data = JSON.parse(document.getElementById("explorer-data").textContent);
const FILTERS = ["sweep", "signal", "sampling", "noise_model", "noise", "J"];
const COLUMNS = { rank: "rank", solver: "method", loss: "loss", low: "95% from", high: "to", F1: "F1", seconds: "CPU s" };
const RESAMPLES = 500;
const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const quantile = (values, q) => [...values].sort((a, b) => a - b)[Math.round(q * (values.length - 1))];
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;"); // Plotly reads tags
const shown = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(3))) : "–");
const layout = { margin: { l: 55, r: 10, t: 10, b: 45 }, showlegend: false, font: { size: 11 } };
const options = { responsive: true, displayModeBar: false };
let order = { key: "rank", sign: 1 };

function add(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

const finest = {};
data.labels.sweep.forEach((name, i) => (finest[name] = Math.max(Number(finest[name]) || 0, data.labels.J[i])));
const chosen = (label) =>
  FILTERS.every((key) => {
    const wanted = byId(`filter-${key}`).value;
    return wanted ? String(label(key)) === wanted : key !== "J" || label(key) === finest[label("sweep")];
  });

function ranking(rows) {
  const halves = [0, 1].map((h) => rows.filter((i) => data.labels.half[i] === h)).filter((h) => h.length);
  const known = (table, some, s) => some.map((i) => table[i][s]).filter((v) => v !== null);
  const score = (table, groups, s) => mean(groups.map((g) => mean(known(table, g, s))).filter(Number.isFinite));
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const resamples = Array.from({ length: RESAMPLES }, () =>
    halves.map((half) => half.map(() => half[Math.floor(random() * half.length)])));
  const table = data.solvers.map((solver, s) => ({
    solver, colour: data.colours[s], loss: score(data.loss, halves, s), F1: score(data.F1, halves, s),
    seconds: quantile(known(data.cpu_time, rows, s), 0.5),
    means: known(data.loss, rows, s).length === rows.length && resamples.map((g) => score(data.loss, g, s)),
  })).filter((row) => Number.isFinite(row.loss));
  const ranked = table.filter((row) => row.means);
  const beats = (a, b) => halves.every((h) => h.length > 1) && mean(a.means.map((v, r) => v < b.means[r])) >= 0.975;
  for (const row of ranked) {
    row.rank = 1 + sum(ranked.map((other) => beats(other, row)));
    [row.low, row.high] = [0.025, 0.975].map((q) => quantile(row.means, q));
  }
  return table;
}

function drawTable(table) {
  const value = (row) => row[order.key] ?? Infinity;
  table.sort((a, b) => order.sign * ((value(a) > value(b)) - (value(a) < value(b))) || a.loss - b.loss);
  byId("board").replaceChildren();
  const head = add(add(byId("board"), "thead"), "tr"), body = add(byId("board"), "tbody");
  for (const [key, title] of Object.entries(COLUMNS)) {
    const cell = add(head, "th");
    if (key === order.key) cell.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    add(cell, "button", title).onclick = () => {
      order = { key, sign: key === order.key ? -order.sign : 1 };
      drawTable(table);
    };
  }
  for (const row of table) {
    const line = add(body, "tr"), tied = row.rank && table.some((o) => o !== row && o.rank === row.rank);
    for (const key in COLUMNS) add(line, "td", key === "solver" ? row.solver : shown(row[key]) + (key === "rank" && tied ? "=" : ""));
  }
}

function drawFront(table) {
  const points = table.filter((row) => row.seconds > 0).sort((a, b) => a.seconds - b.seconds);
  const front = points.filter((row, i) => points.slice(0, i).every((faster) => faster.loss > row.loss));
  const xy = (rows) => ({ x: rows.map((r) => r.seconds), y: rows.map((r) => r.loss) });
  Plotly.react("front", [
    { ...xy(front), mode: "lines", line: { shape: "hv", color: "#bbb" }, hoverinfo: "skip" },
    { ...xy(points), mode: "markers+text", textposition: "top center", cliponaxis: false,
      text: points.map((r) => (front.includes(r) || byId("front").clientWidth > 480 ? plain(r.solver) : "")),
      hovertext: points.map((r) => plain(r.solver)), hoverinfo: "text+x+y",
      marker: { size: 9, color: points.map((r) => r.colour) } },
  ], { ...layout, xaxis: { type: "log", dtick: 1, title: { text: "median CPU seconds" } }, yaxis: { title: { text: "mean loss" }, rangemode: "tozero" } }, options);
}

function drawCase() {
  const one = data.cases[byId("case").value];
  byId("answers").hidden = !one;
  if (!one) return;
  const names = Object.keys(one.found), signal = one.true_signal ?? [];
  const row = (name, [x, heights], color) => ({
    x, y: x.map(() => plain(name)), yaxis: "y2", mode: "markers", hoverinfo: "x+text",
    hovertext: heights.map((h) => `height ${shown(h)}`),
    marker: { color, symbol: heights.map((h) => (h > 0 ? "triangle-up" : "triangle-down")), size: heights.map((h) => 5 + 5 * Math.min(Math.abs(h), 3)) },
  });
  Plotly.react("answers", [
    { x: signal.map((_, i) => -1 + (2 * i) / (signal.length - 1)), y: signal, mode: "lines", line: { color: "#111", width: 1.2 } },
    row("true jumps", [one.true_location, one.true_height], "#111"),
    ...names.map((name) => row(name, one.found[name], data.colours[data.solvers.indexOf(name)])),
  ], {
    ...layout, height: 260 + 22 * names.length, xaxis: { range: [-1, 1], anchor: "y2", zeroline: false, title: { text: "x" } },
    yaxis: { domain: [0.72, 1], title: { text: "signal" } },
    yaxis2: { domain: [0, 0.69], type: "category", automargin: true, dtick: 1, range: [-0.7, names.length + 0.7], categoryarray: ["true jumps", ...names].map(plain).reverse() },
    shapes: one.true_location.map((x) => ({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", layer: "below", line: { color: "#ccc", width: 1 } })),
  }, options);
}

function update() {
  const rows = data.loss.map((_, i) => i).filter((i) => chosen((key) => data.labels[key][i]));
  byId("count").textContent = `${rows.length} draws${data.trials ? `, from the first ${data.trials} trials` : ""}. Click a heading to sort.`;
  const table = rows.length ? ranking(rows) : [];
  drawTable(table);
  drawFront(table);
  byId("case").replaceChildren();
  data.cases.forEach((one, i) => {
    if (chosen((key) => one[key])) add(byId("case"), "option", `${one.signal}, ${one.sampling}, ${one.noise_model} noise of ${one.noise}${one.M ? `, M ${one.M}` : ""}`).value = i;
  });
  drawCase();
}

for (const key of FILTERS) {
  const select = add(add(byId("filters"), "label", `${key.replace("_", " ")} `), "select");
  select.id = `filter-${key}`;
  add(select, "option", key === "J" ? "finest" : "all").value = "";
  for (const value of new Set(data.labels[key])) add(select, "option", value).value = value;
  select.onchange = update;
}
byId("case").onchange = drawCase;
update();
