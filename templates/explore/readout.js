// Finds the point under the pointer, and words it. Only points of the data are shown, and nothing between them.

const REACH_PIXELS = 40;
const MOST_OTHER_TRACES = 4;

// Text goes in as text, so that nothing a user wrote is ever parsed.
function element(tag, className, text = "") {
  const made = document.createElement(tag);
  made.className = className;
  made.textContent = text;
  return made;
}

// Of two points in one place, that of the trace on top.
function nearestPoint(traces, frame, x, y) {
  let nearest = null;
  let least = Infinity;
  for (const trace of traces) {
    if (trace.isGuide || trace.otherEdge) continue;
    const [first, after] = frame.indices(trace, x - REACH_PIXELS, x + REACH_PIXELS);
    for (let index = first; index < after; index++) {
      const pointX = frame.x(trace.logs[index]);
      const pointY = frame.y(trace.values[index]);
      const squared = (pointX - x) ** 2 + (pointY - y) ** 2;
      if (squared <= least && frame.holds(pointX, pointY)) {
        least = squared;
        nearest = { trace, index };
      }
    }
  }
  return nearest;
}

// The next point of the same trace, up or down in frequency. At its end, the point itself.
function nextPoint(point, step) {
  const values = point.trace.values;
  for (let index = point.index + step; index >= 0 && index < values.length; index += step) {
    if (!Number.isNaN(values[index])) return { trace: point.trace, index };
  }
  return point;
}

// What the other lines and bands have at the very same frequency, with the nearest values first.
function pointsBeside(point, traces) {
  const hertz = point.trace.frequencies[point.index];
  const found = [];
  for (const trace of traces) {
    if (trace === point.trace || trace.isGuide || !trace.name || trace.look.shape === "points") continue;
    for (let index = firstFrom(trace.frequencies, hertz); trace.frequencies[index] === hertz; index++) {
      if (!Number.isNaN(trace.values[index])) found.push({ trace, index });
    }
  }
  const apart = ({ trace, index }) => Math.abs(trace.values[index] - point.trace.values[point.index]);
  return found.sort((one, other) => apart(one) - apart(other));
}

function pointText({ trace, index }, words) {
  if (!trace.otherEdge) return valueText(trace.values[index], words);
  const [low, high] = [trace.values[index], trace.otherEdge[index]].sort((one, other) => one - other);
  return words.span.replace("{low}", valueText(low, words)).replace("{high}", valueText(high, words));
}

function readoutRow(className, label, text) {
  const row = element("div", className);
  row.append(element("span", "", label), element("span", "", text));
  return row;
}

function readoutRows(point, traces, quantity, words) {
  const { trace, index } = point;
  const rows = [
    element("div", "explore-name", trace.name),
    readoutRow("explore-own", words.frequency, frequencyText(trace.frequencies[index], words)),
    readoutRow("explore-own", quantity, pointText(point, words)),
  ];
  for (const { label, values } of trace.details) {
    if (!Number.isNaN(values[index])) rows.push(readoutRow("explore-own", label, valueText(values[index], words)));
  }
  const others = new Map(); // By their text, since a limit may be drawn once for each design.
  for (const other of pointsBeside(point, traces)) {
    const row = readoutRow("explore-other", other.trace.name, pointText(other, words));
    others.set(row.textContent, row);
  }
  rows.push(...[...others.values()].slice(0, MOST_OTHER_TRACES));
  if (others.size > MOST_OTHER_TRACES) rows.push(element("div", "explore-other", "…"));
  return rows;
}
