// A stream's latest readings: one small chart for each value, since their scales differ.
/* global uPlot */

const MAX_POINTS = 600;
const MAX_CHARTS = 8;
const HEIGHT = 150;
/** The stream counts as live for this many seconds after a reading arrives. */
const LIVE_SECONDS = 90;

const container = document.getElementById("charts");
const state = document.getElementById("feed-state");
const fields = new Map(Object.entries(JSON.parse(container.dataset.fields)));
const language = document.documentElement.lang;
const timeZone = container.dataset.zone;
const number = new Intl.NumberFormat(language, { maximumFractionDigits: 3 });
const moment = new Intl.DateTimeFormat(language, {
  dateStyle: "medium",
  timeStyle: "medium",
  timeZone,
});

/** @type {Map<string, {seconds: number, values: Record<string, number>}>} */
const records = new Map();
/** @type {Map<string, {plot: uPlot, latest: HTMLOutputElement}>} */
const charts = new Map();
let redrawQueued = false;
let isConnected = false;
let lastArrival =
  Date.now() - Math.abs(Number(state.dataset.age ?? Infinity)) * 1000;
let stateTimer;

/** @param {number[]} ticks @param {number} step seconds between ticks */
function timeLabels(ticks, step) {
  const parts =
    step >= 86400
      ? { day: "numeric", month: "short" }
      : { timeStyle: step < 60 ? "medium" : "short" };
  const format = new Intl.DateTimeFormat(language, { ...parts, timeZone });
  return ticks.map((seconds) => format.format(seconds * 1000));
}

/** @param {string} name @param {number} value @returns {string} */
function withUnit(name, value) {
  return `${number.format(value)} ${fields.get(name)?.unit ?? ""}`.trim();
}

/** The reading under the pointer, or else the latest. @param {string} name */
function showReading(name) {
  const { plot, latest } = charts.get(name);
  const [times, values] = plot.data;
  const index = plot.cursor.idx;

  if (typeof index === "number" && index < values.length) {
    latest.value = `${moment.format(times[index] * 1000)}: ${withUnit(name, values[index])}`;
  } else if (values.length > 0) {
    latest.value = withUnit(name, values.at(-1));
  }
}

/** @param {string} name */
function addChart(name) {
  const figure = container.appendChild(document.createElement("figure"));
  const caption = figure.appendChild(document.createElement("figcaption"));
  const latest = document.createElement("output");
  latest.ariaLive = "off";
  caption.append(name, latest);

  const axis = {
    stroke: () => getComputedStyle(caption).color,
    grid: { stroke: "#8883", width: 1 },
    ticks: { show: false },
  };
  const options = {
    width: container.clientWidth,
    height: HEIGHT,
    legend: { show: false },
    cursor: { y: false, drag: { x: false } },
    hooks: { setCursor: [() => showReading(name)] },
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), timeZone),
    series: [{}, { stroke: () => getComputedStyle(figure).color, width: 1.5 }],
    axes: [
      {
        ...axis,
        size: 30,
        space: 100,
        values: (_plot, ticks, _axis, _space, step) => timeLabels(ticks, step),
      },
      { ...axis, size: 76, values: (_plot, ticks) => ticks.map(number.format) },
    ],
  };

  charts.set(name, { plot: new uPlot(options, [[], []], figure), latest });
}

/** Forgets all but the latest records, and returns those from oldest to newest. */
function keepLatestRecords() {
  const ordered = [...records].sort(([, a], [, b]) => a.seconds - b.seconds);
  const excess = Math.max(0, ordered.length - MAX_POINTS);

  for (const [id] of ordered.slice(0, excess)) records.delete(id);
  return ordered.slice(excess).map(([, record]) => record);
}

function redraw() {
  redrawQueued = false;
  const shown = keepLatestRecords();

  const names = new Set(shown.flatMap((record) => Object.keys(record.values)));
  for (const name of names) {
    if (!charts.has(name) && charts.size < MAX_CHARTS) addChart(name);
  }

  for (const [name, { plot }] of charts) {
    const points = shown.filter((record) => Object.hasOwn(record.values, name));
    const times = points.map((point) => point.seconds);
    const values = points.map((point) => point.values[name]);
    plot.setData([times, values]);
    showReading(name);
  }

  if (records.size > 0) document.getElementById("no-records")?.remove();
}

/** @param {{id: string, time: string, values: Record<string, number>}} record */
function add({ id, time, values }) {
  records.set(id, { seconds: Date.parse(time) / 1000, values });

  // A batch arrives as many events, which share one redraw.
  if (!redrawQueued) {
    redrawQueued = true;
    setTimeout(redraw, 50);
  }
}

function showState() {
  const liveFor = lastArrival + LIVE_SECONDS * 1000 - Date.now();
  const [name, look] = !isConnected
    ? ["offline", "warn"]
    : liveFor > 0
      ? ["live", "good"]
      : ["waiting", "idle"];

  state.hidden = false;
  state.className = `badge ${look}`;
  if (state.textContent !== state.dataset[name])
    state.textContent = state.dataset[name];

  clearTimeout(stateTimer);
  if (name === "live") stateTimer = setTimeout(showState, liveFor);
}

function connect() {
  const feed = new EventSource(`${container.dataset.source}/live`);
  feed.addEventListener("record", (event) => {
    add(JSON.parse(event.data));
    lastArrival = Date.now();
    if (isConnected) showState();
  });

  // History is fetched after each connection, so nothing falls between the two.
  feed.addEventListener("open", async () => {
    const response = await fetch(`${container.dataset.source}/records`);
    const history = await response.json();
    for (const record of history.data) add(record);

    isConnected = feed.readyState === EventSource.OPEN;
    showState();
  });

  feed.addEventListener("error", () => {
    isConnected = false;
    showState();
    // The browser retries a dropped connection, but not a refused one.
    if (feed.readyState === EventSource.CLOSED) setTimeout(connect, 5000);
  });
}

function fitCharts() {
  for (const { plot } of charts.values()) {
    plot.setSize({ width: container.clientWidth, height: HEIGHT });
  }
}

new ResizeObserver(fitCharts).observe(container);
connect();
