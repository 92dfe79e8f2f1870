// Cuts a trace down to what a panel has pixels for. It is done anew for each view, from all the points.

const NARROW_GAP_PIXELS = 3;

// For each column of pixels, where the trace enters and leaves it and how high and low it goes, so no peak is lost.
// Nothing is joined across a gap. Gaps that are too narrow to be seen are listed.
function inColumns(trace, frame) {
  const columns = [];
  const narrowGaps = new Set();
  const [first, after] = frame.indices(trace);
  const otherEdge = trace.otherEdge ?? trace.values;
  let column = null;
  let isBroken = false;
  for (let index = first; index < after; index++) {
    if (Number.isNaN(trace.values[index])) {
      isBroken = true;
      continue;
    }
    const x = frame.x(trace.logs[index]);
    const y = frame.y(trace.values[index]);
    const otherY = frame.y(otherEdge[index]);
    const pixel = Math.floor(x);
    if (isBroken && column && x - column.lastX < NARROW_GAP_PIXELS) narrowGaps.add(pixel);
    if (!column || column.pixel !== pixel) {
      const isJoined = column !== null && !isBroken;
      column = { pixel, isJoined, firstX: x, firstY: y, lastX: x, lastY: y, top: y, bottom: y };
      columns.push(column);
    }
    column.lastX = x;
    column.lastY = y;
    column.top = Math.min(column.top, y, otherY);
    column.bottom = Math.max(column.bottom, y, otherY);
    isBroken = false;
  }
  return { columns, narrowGaps };
}

function joinedRuns(columns) {
  const runs = [];
  for (const column of columns) {
    if (!column.isJoined) runs.push([]);
    runs.at(-1).push(column);
  }
  return runs;
}

function isLone(values, index) {
  return !Number.isFinite(values[index - 1]) && !Number.isFinite(values[index + 1]);
}

// Where markers go. One is left out only where another covers its point.
function markerPlaces(trace, frame) {
  const cellSize = Math.max(1, trace.look.marker.size / 3);
  const cellsAcross = Math.ceil(frame.width / cellSize) + 1;
  const places = new Map();
  const [first, after] = frame.indices(trace);
  for (let index = first; index < after; index++) {
    if (!trace.look.marks_every_point && !isLone(trace.values, index)) continue;
    const x = frame.x(trace.logs[index]);
    const y = frame.y(trace.values[index]);
    if (!frame.holds(x, y)) continue;
    const cell = Math.floor(y / cellSize) * cellsAcross + Math.floor(x / cellSize);
    // The highest point of a cell stands for it, so that one above a limit is never drawn below.
    if (!places.has(cell) || y < places.get(cell).y) places.set(cell, { x, y });
  }
  return [...places.values()];
}
