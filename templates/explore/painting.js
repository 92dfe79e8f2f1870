// Draws traces on a canvas. No text is drawn here: all of it is in elements, where it can only be text.

const GRID_COLOUR = "#e2e5e8";
const GAP_TICK_PIXELS = 7;
const NARROWEST_BAND_PIXELS = 2;
const OPACITY_BETWEEN_DASHES = 0.3;

// A cleared context that counts in CSS pixels.
function contextOf(canvas, width, height) {
  canvas.width = Math.max(1, Math.round(width * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(height * devicePixelRatio));
  const context = canvas.getContext("2d");
  context.scale(canvas.width / width, canvas.height / height);
  return context;
}

function paintGrid(context, frame, xs, ys) {
  context.fillStyle = GRID_COLOUR;
  for (const x of xs) context.fillRect(Math.floor(x), 0, 1, frame.height);
  for (const y of ys) context.fillRect(0, Math.floor(y), frame.width, 1);
}

// Returns whether it marked a narrow gap.
function paintTrace(context, frame, trace) {
  const look = trace.look;
  let hasMarkedGap = false;
  if (look.shape === "band") {
    paintBand(context, inColumns(trace, frame).columns, look);
  } else if (look.shape !== "points") {
    const { columns, narrowGaps } = inColumns(trace, frame);
    paintLine(context, frame, columns, look);
    hasMarkedGap = look.shape === "line" && narrowGaps.size > 0;
    if (hasMarkedGap) paintGapTicks(context, frame, narrowGaps, look);
  }
  if (look.marker) paintMarkers(context, markerPlaces(trace, frame), look.marker);
  return hasMarkedGap;
}

function paintBand(context, columns, look) {
  context.beginPath();
  for (const run of joinedRuns(columns)) {
    const widening = Math.max(0, NARROWEST_BAND_PIXELS - (run.at(-1).lastX - run[0].firstX)) / 2;
    context.moveTo(run[0].firstX - widening, run[0].top);
    for (const column of run) context.lineTo(column.lastX + widening, column.top);
    for (const column of [...run].reverse()) context.lineTo(column.lastX + widening, column.bottom);
    context.lineTo(run[0].firstX - widening, run[0].bottom);
  }
  context.fillStyle = look.colour;
  context.fill();
}

function paintLine(context, frame, columns, look) {
  const path = new Path2D();
  const pen = new ClippingPen(path, frame);
  context.fillStyle = look.colour;
  for (const column of columns) {
    if (column.isJoined) pen.lineTo(column.firstX, column.firstY);
    else pen.moveTo(column.firstX, column.firstY);
    const height = column.bottom - column.top;
    if (height > look.width || !column.isJoined) {
      // A bar is much quicker to draw than a line that goes up and down.
      const middle = (column.firstX + column.lastX) / 2;
      context.fillRect(middle - look.width / 2, column.top - look.width / 2, look.width, height + look.width);
      pen.moveTo(column.lastX, column.lastY);
    } else {
      pen.lineTo(column.lastX, column.lastY);
    }
  }
  stroke(context, path, look);
}

// A dashed line is faintly whole, so that no peak falls between two dashes.
function stroke(context, path, look) {
  context.save();
  context.strokeStyle = look.colour;
  context.lineWidth = look.width;
  context.lineJoin = "round";
  if (look.dashes.length) {
    context.globalAlpha = OPACITY_BETWEEN_DASHES;
    context.stroke(path);
    context.globalAlpha = 1;
    context.setLineDash(look.dashes);
  }
  context.stroke(path);
  context.restore();
}

// Draws only what is in the frame. In a close view the next point is millions of pixels away, which browsers misdraw.
class ClippingPen {
  constructor(path, frame) {
    this.path = path;
    this.frame = frame;
  }

  moveTo(x, y) {
    this.x = x;
    this.y = y;
    this.isDown = false;
  }

  lineTo(x, y) {
    const [fromX, toX] = sharesWithin(this.x, x, this.frame.width);
    const [fromY, toY] = sharesWithin(this.y, y, this.frame.height);
    const from = Math.max(0, fromX, fromY);
    const to = Math.min(1, toX, toY);
    const at = (share) => [this.x + share * (x - this.x), this.y + share * (y - this.y)];
    if (from <= to) {
      if (!this.isDown) this.path.moveTo(...at(from));
      this.path.lineTo(...at(to));
    }
    this.moveTo(x, y);
    this.isDown = from <= to && to === 1;
  }
}

// Between which shares of the way from start to end a coordinate is within 0 and size.
function sharesWithin(start, end, size) {
  if (start === end) return start >= 0 && start <= size ? [0, 1] : [1, 0];
  const shares = [-start / (end - start), (size - start) / (end - start)];
  return [Math.min(...shares), Math.max(...shares)];
}

function paintGapTicks(context, frame, xs, look) {
  context.fillStyle = look.colour;
  for (const x of xs) context.fillRect(x, frame.height - GAP_TICK_PIXELS, 1, GAP_TICK_PIXELS);
}

const stamps = new Map();

// A marker is drawn once and then copied, which is many times quicker.
function stampOf(marker) {
  if (!stamps.has(marker)) {
    const size = 2 * Math.ceil(marker.size) + 2;
    const canvas = document.createElement("canvas");
    const context = contextOf(canvas, size, size);
    context.translate(size / 2, size / 2);
    context.fillStyle = marker.fill;
    context.strokeStyle = marker.edge;
    context.lineWidth = 1.2;
    context.fill(new Path2D(marker.filled));
    context.stroke(new Path2D(marker.outline));
    stamps.set(marker, { canvas, size });
  }
  return stamps.get(marker);
}

function paintMarkers(context, places, marker) {
  const { canvas, size } = stampOf(marker);
  for (const { x, y } of places) context.drawImage(canvas, x - size / 2, y - size / 2, size, size);
}

function paintSwatch(canvas, look) {
  const width = 28;
  const height = 18;
  const context = contextOf(canvas, width, height);
  if (look.shape === "band") {
    context.fillStyle = look.colour;
    context.fillRect(0, 0, width, height);
  } else if (look.shape !== "points") {
    stroke(context, new Path2D(`M0 ${height / 2}H${width}`), look);
  }
  if (look.marker) paintMarkers(context, [{ x: width / 2, y: height / 2 }], look.marker);
}
