// One panel of a chart: its axes, its traces and the point that is read.

const READOUT_OFFSET_PIXELS = 14;

class Panel {
  constructor(content, chart) {
    this.content = content;
    this.chart = chart;
    this.values = valueExtent(content);
    this.point = null;

    this.canvas = element("canvas", "");
    this.cursor = element("div", "explore-cursor");
    this.box = element("div", "explore-box");
    this.readout = element("div", "explore-readout");
    this.readout.setAttribute("role", "status");
    this.area = element("div", "explore-area");
    this.area.tabIndex = 0;
    this.area.setAttribute("role", "application");
    this.area.setAttribute("aria-label", `${content.title} ${content.quantity}. ${chart.words.keys}`);
    this.area.append(this.canvas, this.cursor, this.box, this.readout);
    this.frequencyAxis = element("div", "explore-frequencies");
    this.valueAxis = element("div", "explore-values");
    this.element = element("div", "explore-panel");
    this.element.append(
      element("div", "explore-title", content.title),
      element("div", "explore-quantity", content.quantity),
      this.valueAxis,
      this.area,
      this.frequencyAxis,
    );
    this.box.hidden = true;
  }

  get shownTraces() {
    return this.content.traces.filter((trace) => !trace.switches.some((name) => this.chart.hidden.has(name)));
  }

  frame(ends = this.values.ends) {
    return new Frame(this.chart.band.ends, ends, this.area.clientWidth, this.area.clientHeight);
  }

  // Returns whether it marked a narrow gap.
  draw() {
    const frame = this.frame();
    if (!frame.width) return false; // It is not on the screen, as while the page is printed.
    const context = contextOf(this.canvas, frame.width, frame.height);
    this.drawAxes(context, frame);
    const frameOfShares = this.frame([0, 1]);
    const marked = this.shownTraces.map((trace) => paintTrace(context, trace.isOnFrame ? frameOfShares : frame, trace));
    this.read(this.point);
    return marked.includes(true);
  }

  drawAxes(context, frame) {
    const words = this.chart.words;
    const frequencies = frequencyTicks(this.chart.band.ends, frame.width);
    const values = valueTicks(this.values.ends, frame.height);
    const xs = frequencies.map((hertz) => frame.x(Math.log10(hertz)));
    const ys = values.map((value) => frame.y(value));
    paintGrid(context, frame, xs, ys);
    this.frequencyAxis.replaceChildren(
      ...frequencies.map((hertz, index) => tick(frequencyText(hertz, words, TICK_DIGITS), "left", xs[index])),
    );
    this.valueAxis.replaceChildren(
      ...values.map((value, index) => tick(roundedText(value, TICK_DIGITS, words), "top", ys[index])),
    );
    dropCrowdedTicks(this.frequencyAxis);
  }

  readAt(x, y) {
    this.read(nearestPoint(this.shownTraces, this.frame(), x, y));
  }

  // Shows a point's values. Nothing is read of a point that is hidden or out of view.
  read(point) {
    const traces = this.shownTraces;
    const frame = this.frame();
    const x = point ? frame.x(point.trace.logs[point.index]) : NaN;
    const y = point ? frame.y(point.trace.values[point.index]) : NaN;
    this.point = frame.holds(x, y) && traces.includes(point.trace) ? point : null;
    this.cursor.hidden = !this.point;
    this.readout.hidden = !this.point;
    if (!this.point) return;

    this.readout.replaceChildren(...readoutRows(point, traces, this.content.quantity, this.chart.words));
    place(this.cursor, x, y);
    const toTheLeft = x - READOUT_OFFSET_PIXELS - this.readout.offsetWidth;
    const leftOfPage = -this.area.getBoundingClientRect().left;
    const left = x < frame.width / 2 ? x + READOUT_OFFSET_PIXELS : Math.max(toTheLeft, leftOfPage);
    place(this.readout, left, Math.max(0, Math.min(y, frame.height - this.readout.offsetHeight)));
  }
}

function place(part, x, y) {
  part.style.left = `${x}px`;
  part.style.top = `${y}px`;
}

function tick(text, side, pixels) {
  const made = element("span", "", text);
  made.style[side] = `${pixels}px`;
  return made;
}

function dropCrowdedTicks(axis) {
  const boxes = [...axis.children].map((label) => ({ label, box: label.getBoundingClientRect() }));
  let freeFrom = -Infinity;
  for (const { label, box } of boxes) {
    if (box.left < freeFrom) label.remove();
    else freeFrom = box.right;
  }
}
