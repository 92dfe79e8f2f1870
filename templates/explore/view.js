// What part of an axis is in view, and where a point then lies in a panel.

const MARGIN_SHARE = 0.03;
const NARROWEST_DECADES = 1e-8;
const NARROWEST_VALUES = 0.01;

// The part of an axis that is in view. It never leaves the whole.
class Extent {
  constructor(whole, narrowest) {
    this.whole = whole;
    this.narrowest = narrowest;
    this.ends = whole;
  }

  get size() {
    return this.ends[1] - this.ends[0];
  }

  at(share) {
    return this.ends[0] + share * this.size;
  }

  shareOf(value) {
    return (value - this.ends[0]) / this.size;
  }

  // The shares are of the present view, and may lie outside it.
  show(fromShare, toShare) {
    const [lowest, highest] = this.whole;
    const size = Math.min(Math.max((toShare - fromShare) * this.size, this.narrowest), highest - lowest);
    const middle = this.at((fromShare + toShare) / 2);
    const low = Math.min(Math.max(middle - size / 2, lowest), highest - size);
    this.ends = [low, low + size];
  }

  zoom(factor, aboutShare) {
    const scale = Math.max(1 / factor, this.narrowest / this.size);
    this.show(aboutShare - aboutShare * scale, aboutShare + (1 - aboutShare) * scale);
  }

  move(share) {
    this.show(share, 1 + share);
  }

  bringIntoView(value) {
    const share = this.shareOf(value);
    if (share < 0 || share > 1) this.move(share - 0.5);
  }

  reset() {
    this.ends = this.whole;
  }
}

// The ends that hold `stated` and every number of the arrays, with a margin about the numbers.
function wholeOf(arrays, stated, marginOfOneNumber) {
  let low = Infinity;
  let high = -Infinity;
  for (const numbers of arrays) {
    for (let index = 0; index < numbers.length; index++) {
      if (numbers[index] < low) low = numbers[index];
      if (numbers[index] > high) high = numbers[index];
    }
  }
  if (low > high) return stated ?? [0, 1];
  const margin = MARGIN_SHARE * (high - low) || marginOfOneNumber;
  const ends = [low - margin, high + margin, ...(stated ?? [])];
  return [Math.min(...ends), Math.max(...ends)];
}

function bandExtent(chart) {
  const traces = chart.panels.flatMap((panel) => panel.traces).filter((trace) => !trace.isGuide);
  const ends = traces.map((trace) => [trace.logs[0], trace.logs.at(-1)]);
  return new Extent(wholeOf(ends, chart.band, 0.05), NARROWEST_DECADES);
}

function valueExtent(panel) {
  const traces = panel.traces.filter((trace) => !trace.isOnFrame);
  const edges = traces.flatMap((trace) => [trace.values, trace.otherEdge ?? []]);
  return new Extent(wholeOf(edges, panel.span, 1), NARROWEST_VALUES);
}

// The index of the first number that is not below `wanted`.
function firstFrom(rising, wanted) {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Turns decades and values into CSS pixels from the top left of a panel.
class Frame {
  constructor([left, right], [bottom, top], width, height) {
    this.left = left;
    this.top = top;
    this.width = width;
    this.height = height;
    this.pixelsPerDecade = width / (right - left);
    this.pixelsPerValue = height / (top - bottom);
  }

  x(log) {
    return (log - this.left) * this.pixelsPerDecade;
  }

  y(value) {
    return (this.top - value) * this.pixelsPerValue;
  }

  logAt(x) {
    return this.left + x / this.pixelsPerDecade;
  }

  holds(x, y) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  // The first index and the one after the last, of the points from x to x and of the next on either side.
  indices(trace, fromX = 0, toX = this.width) {
    let first = Math.max(firstFrom(trace.logs, this.logAt(fromX)) - 1, 0);
    if (first > 0 && Number.isNaN(trace.values[first])) first--;
    const after = Math.min(firstFrom(trace.logs, this.logAt(toX)) + 1, trace.logs.length);
    return [first, after];
  }
}
