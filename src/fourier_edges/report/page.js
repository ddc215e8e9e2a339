// The navigation, and the leaderboard's filters, table and charts. Names reach the page as text, never as markup.
"use strict";
const byId = (id) => document.getElementById(id);
const data = byId("explorer-data") && JSON.parse(byId("explorer-data").textContent);
const COLUMNS = { rank: "rank", solver: "method", loss: "loss", low: "95% from", high: "to", F1: "F1", seconds: "CPU seconds" };
const FONT = { size: 11, family: "sans-serif" };
const PLOT_OPTIONS = { displayModeBar: false };
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const escapeTags = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;"); // Plotly reads tags
const formatNumber = (value) => (Number.isFinite(value) ? value.toPrecision(3) : "–");
const formatCount = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const getColour = (solver) => data.colours[data.solvers.indexOf(solver)];
let order = { key: "rank", sign: 1 };
let ranking = []; // of the draws that pass the filters

function addElement(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function median(values) {
  const sorted = [...values].sort((a, b) => a - b), middle = (values.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

// Views

function showView() {
  const views = [...document.querySelectorAll("main > section")], links = [...document.querySelectorAll("nav a")];
  const current = Math.max(links.findIndex((link) => link.hash === location.hash), 0);
  views.forEach((view, i) => (view.hidden = i !== current));
  links.forEach((link, i) => (link.ariaCurrent = i === current ? "page" : null));
  byId("view").selectedIndex = current;
  scrollTo(0, 0);
  drawCharts();
}

// Ranking. ranking.py gives the formulas.

function estimateMean(halves) {
  const variance = (values, centre = mean(values)) => sum(values.map((v) => (v - centre) ** 2)) / (values.length - 1);
  const variances = halves.map((half) => variance(half) / half.length), total = sum(variances);
  const freedom = total > 0 ? total ** 2 / sum(variances.map((each, h) => each ** 2 / (halves[h].length - 1))) : 1;
  const quantile = data.student[Math.min(Math.round(freedom), data.student.length) - 1];
  return [mean(halves.map(mean)), (quantile * Math.sqrt(total)) / halves.length];
}

function rankMethods(draws) {
  const halves = [0, 1].map((h) => draws.filter((i) => data.labels.half[i] === h)).filter((half) => half.length);
  const scores = (name, s) =>
    halves.map((half) => half.map((i) => data[name][i][s]).filter((v) => v !== null)).filter((half) => half.length);
  const table = data.solvers
    .map((solver, s) => ({
      solver, losses: scores("loss", s), loss: mean(scores("loss", s).map(mean)),
      F1: mean(scores("F1", s).map(mean)), seconds: median(scores("cpu_time", s).flat()),
    }))
    .filter((row) => Number.isFinite(row.loss))
    .sort((a, b) => a.loss - b.loss);
  const complete = table.filter((row) => row.losses.flat().length === draws.length);
  let first = 0; // the position of the first method of the present rank
  complete.forEach((row, position) => {
    const differences = row.losses.map((half, h) => half.map((loss, i) => loss - complete[first].losses[h][i]));
    const [behind, chance] = estimateMean(differences), [, margin] = estimateMean(row.losses);
    if (behind > chance) first = position;
    Object.assign(row, { rank: first + 1, low: Math.max(row.loss - margin, 0), high: Math.min(row.loss + margin, 1) });
  });
  return table;
}

function drawTable() {
  const value = (row) => row[order.key] ?? Infinity;
  const rows = [...ranking].sort((a, b) => order.sign * ((value(a) > value(b)) - (value(a) < value(b))) || a.loss - b.loss);
  byId("board").replaceChildren();
  const head = addElement(addElement(byId("board"), "thead"), "tr"), body = addElement(byId("board"), "tbody");
  for (const [key, title] of Object.entries(COLUMNS)) {
    const cell = addElement(head, "th");
    if (key === order.key) cell.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    addElement(cell, "button", title).onclick = () => {
      order = { key, sign: key === order.key ? -order.sign : 1 };
      drawTable();
    };
  }
  for (const row of rows) {
    const line = addElement(body, "tr"), tied = rows.some((other) => other !== row && other.rank === row.rank);
    const texts = { solver: row.solver, rank: row.rank ? `${row.rank}${tied ? "=" : ""}` : "–" };
    for (const key in COLUMNS) addElement(line, "td", texts[key] ?? formatNumber(row[key]));
  }
}

// Charts

// Give each point's label the nearest place that is inside the plot and clear of all points and earlier labels, and of
// the line through those on the front. Points are {x, y, text, onFront} in pixels.
// Returns the centre of each label, or null if there is no such place.
function placeLabels(points, width, height) {
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${FONT.size}px ${FONT.family}`;
  const taken = points.map(({ x, y }) => ({ x, y, w: 12, h: 12 }));
  const front = points.filter((point) => point.onFront);
  front.slice(1).forEach((to, i) => {
    const from = front[i];
    taken.push({ x: (from.x + to.x) / 2, y: from.y, w: to.x - from.x, h: 0 }, { x: to.x, y: (from.y + to.y) / 2, w: 0, h: to.y - from.y });
  });
  const overlaps = (a, b) => Math.abs(a.x - b.x) < (a.w + b.w) / 2 && Math.abs(a.y - b.y) < (a.h + b.h) / 2;
  const inside = ({ x, y, w, h }) => x > w / 2 && x < width - w / 2 && y > h / 2 && y < height - h / 2;
  const directions = [0, 6, 9, 3, 11, 7, 1, 5, 10, 8, 2, 4].map((twelfths) => (twelfths * Math.PI) / 6);
  return points.map((point) => {
    const w = ruler.measureText(point.text).width + 4, h = FONT.size + 5;
    for (let gap = 7; gap < height; gap += 5) {
      for (const angle of directions) {
        const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
        const box = { x: point.x + dx * (gap + w / 2), y: point.y + dy * (gap + h / 2), w, h, gap };
        if (inside(box) && !taken.some((other) => overlaps(box, other))) {
          taken.push(box);
          return box;
        }
      }
    }
    return null;
  });
}

function drawFront() {
  const points = ranking.filter((row) => row.seconds > 0).sort((a, b) => a.seconds - b.seconds);
  byId("front").hidden = !points.length;
  if (!points.length) return;
  const front = points.filter((row, i) => points.slice(0, i).every((faster) => faster.loss > row.loss));
  const size = { width: byId("front").clientWidth, height: 440 }, margin = { l: 50, r: 10, t: 10, b: 45 };
  const width = size.width - margin.l - margin.r, height = size.height - margin.t - margin.b;
  const [left, right] = [Math.log10(points[0].seconds) - 0.25, Math.log10(points.at(-1).seconds) + 0.25];
  const losses = points.map((row) => row.loss), spare = 0.1 * (Math.max(...losses) - Math.min(...losses)) + 0.02;
  const [bottom, top] = [Math.min(...losses) - spare, Math.max(...losses) + spare];
  const pixels = points.map((row) => ({
    text: row.solver, onFront: front.includes(row),
    x: ((Math.log10(row.seconds) - left) / (right - left)) * width, y: ((top - row.loss) / (top - bottom)) * height,
  }));
  const annotations = placeLabels(pixels, width, height).flatMap((box, i) => (box ? [{
    text: escapeTags(points[i].solver), x: Math.log10(points[i].seconds), y: points[i].loss, ax: box.x - pixels[i].x, ay: box.y - pixels[i].y,
    borderpad: 0, borderwidth: 0, arrowhead: 0, arrowwidth: 0.8, standoff: 4, arrowcolor: getColour(points[i].solver),
  }] : []));
  const decades = Array.from({ length: Math.ceil(right) - Math.floor(left) + 1 }, (_, i) => Math.floor(left) + i);
  const ticks = decades.flatMap((power) => (right - left > 3 ? [1] : [1, 3]).map((digit) => Number(`${digit}e${power}`)));
  const xy = (rows) => ({ x: rows.map((row) => row.seconds), y: rows.map((row) => row.loss) });
  Plotly.react("front", [
    { ...xy(front), mode: "lines", line: { shape: "hv", color: "#bbb" }, hoverinfo: "skip" },
    { ...xy(points), mode: "markers", hovertext: points.map((row) => escapeTags(row.solver)), hoverinfo: "text+x+y",
      marker: { size: 9, color: points.map((row) => getColour(row.solver)) } },
  ], {
    ...size, margin, annotations, font: FONT, showlegend: false, dragmode: false,
    xaxis: { type: "log", range: [left, right], tickvals: ticks, ticktext: ticks.map(String), title: { text: "median CPU seconds" } },
    yaxis: { range: [bottom, top], zeroline: false, title: { text: "mean loss" } },
  }, PLOT_OPTIONS);
}

function drawCase() {
  const chosen = data.cases[byId("case").value];
  if (!chosen) return;
  const rows = [["true edges", ...chosen.truth], ...chosen.found], [x, y] = chosen.signal_outline ?? [[], []];
  const signalHeight = x.length ? 150 : 0, rowsHeight = 22 * (rows.length + 1), split = rowsHeight / (signalHeight + rowsHeight);
  const triangles = rows.map(([name, locations, heights], row) => ({
    x: locations, y: locations.map(() => row), yaxis: "y2", mode: "markers", hoverinfo: "x+text",
    hovertext: heights.map((height) => `height ${formatNumber(height)}`),
    marker: {
      color: row ? getColour(name) : "#111", opacity: 1,
      symbol: heights.map((height) => (height > 0 ? "triangle-up" : "triangle-down")),
      size: heights.map((height) => 6 + 5 * Math.min(Math.abs(height), 3)),
    },
  }));
  Plotly.react("answers", [{ x, y, mode: "lines", line: { color: "#111", width: 1.2, simplify: false } }, ...triangles], {
    width: byId("answers").clientWidth, height: signalHeight + rowsHeight + 55,
    margin: { l: 50, r: 10, t: 10, b: 45 }, font: FONT, showlegend: false,
    xaxis: { range: [-1, 1], anchor: "y2", zeroline: false, title: { text: "x" } },
    yaxis: { domain: [Math.min(split + 0.03, 0.99), 1], visible: x.length > 0, zeroline: false, title: { text: "signal" } },
    yaxis2: {
      domain: [0, split], range: [rows.length - 0.3, -0.7], automargin: true, zeroline: false,
      tickvals: rows.map((_, row) => row), ticktext: rows.map(([name]) => `${escapeTags(name)} `),
    },
    shapes: chosen.truth[0].map((at) => ({
      type: "line", x0: at, x1: at, y0: 0, y1: split, yref: "paper", layer: "below", line: { color: "#ccc", width: 1 },
    })),
  }, PLOT_OPTIONS);
}

function drawCharts() {
  if (!data || byId("Overview").hidden) return; // a hidden chart has no width to draw in
  drawFront();
  drawCase();
}

// Filters

function applyFilters(finest) {
  const wanted = data.filters.map(({ key }) => [key, byId(`filter-${key}`).value]);
  const passes = (label) =>
    wanted.every(([key, value]) => (value ? String(label(key)) === value : key !== "J" || label("J") === finest.get(label("sweep"))));
  let count = formatCount(data.draws, "draw");
  ranking = data.ranking;
  if (wanted.some(([, value]) => value)) {
    const draws = [...data.loss.keys()].filter((i) => passes((key) => data.labels[key][i]));
    count = formatCount(draws.length, "draw") + (data.trials ? `, from the first ${formatCount(data.trials, "trial")}` : "");
    ranking = rankMethods(draws);
  }
  const unranked = ranking.some((row) => !row.rank) ? " A method that did not run on all of them has no rank." : "";
  byId("count").textContent = ranking.length ? `${count}.${unranked} Click a heading to sort.` : "No draw passes these filters.";
  byId("case").replaceChildren();
  data.cases.forEach((each, i) => {
    if (passes((key) => each[key])) addElement(byId("case"), "option", each.title).value = i;
  });
  byId("viewer").hidden = !byId("case").length;
  drawTable();
  drawCharts();
}

function addFilters() {
  const finest = new Map(); // the largest J of each sweep
  data.labels.sweep.forEach((sweep, i) => finest.set(sweep, Math.max(finest.get(sweep) ?? 0, data.labels.J[i])));
  for (const { key, title, values, titles } of data.filters) {
    const label = addElement(byId("filters"), "label", `${title} `), select = addElement(label, "select");
    if (values.length < 2) label.style.display = "none";
    select.id = `filter-${key}`;
    addElement(select, "option", key === "J" ? "finest" : "all").value = "";
    values.forEach((value, i) => (addElement(select, "option", titles[i]).value = value));
    select.onchange = () => applyFilters(finest);
  }
  byId("case").onchange = drawCase;
  applyFilters(finest);
}

byId("view").onchange = () => (location.hash = document.querySelectorAll("nav a")[byId("view").selectedIndex].hash);
addEventListener("hashchange", showView);
addEventListener("load", () => scrollTo(0, 0)); // or the browser scrolls a view's heading under the navigation
addEventListener("resize", drawCharts);
if (data) addFilters();
showView();
