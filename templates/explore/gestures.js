// What the pointer and the keys do in a panel.

const ZOOM_STEP = 2;
const ZOOM_PER_WHEEL_PIXEL = 1.005;
const SHORTEST_DRAG_PIXELS = 5;
const FLAT_DRAG_PIXELS = 20;

function listenTo(panel) {
  const { area, chart } = panel;
  let drag = null;
  const placeOf = (event) => {
    const box = panel.canvas.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  };
  const endDrag = () => {
    drag = null;
    panel.box.hidden = true;
  };

  chart.on(area, "pointerdown", (event) => {
    if (event.button !== 0) return;
    const start = placeOf(event);
    panel.readAt(start.x, start.y);
    drag = event.shiftKey ? new Move(panel, start) : new Selection(panel, start);
    area.setPointerCapture(event.pointerId);
  });
  chart.on(area, "pointermove", (event) => {
    const at = placeOf(event);
    if (drag) drag.to(at);
    else panel.readAt(at.x, at.y);
  });
  chart.on(area, "pointerup", (event) => {
    drag?.end(placeOf(event));
    endDrag();
  });
  chart.on(area, "pointercancel", endDrag);
  chart.on(area, "pointerleave", (event) => {
    if (event.pointerType !== "touch") panel.read(null); // A finger covers what it points at.
  });
  chart.on(area, "blur", () => panel.read(null));
  chart.on(area, "dblclick", () => chart.showWhole());
  chart.on(area, "wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // The wheel alone scrolls the page.
    event.preventDefault();
    chart.band.zoom(ZOOM_PER_WHEEL_PIXEL ** -event.deltaY, placeOf(event).x / area.clientWidth);
    chart.draw();
  });
  chart.on(area, "keydown", (event) => {
    const isForTheBrowser = event.ctrlKey || event.metaKey || event.altKey;
    if (isForTheBrowser || !KEYS.has(event.key)) return;
    event.preventDefault();
    KEYS.get(event.key)(panel);
  });
}

// A drag that zooms. A flat one keeps the values that are in view.
class Selection {
  constructor(panel, start) {
    this.panel = panel;
    this.start = start;
  }

  boxTo(end) {
    const { width, height } = this.panel.frame();
    const within = (pixels, size) => Math.min(Math.max(pixels, 0), size);
    const isFlat = Math.abs(end.y - this.start.y) < FLAT_DRAG_PIXELS;
    const xs = [this.start.x, within(end.x, width)];
    const ys = isFlat ? [0, height] : [this.start.y, within(end.y, height)];
    return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
  }

  to(end) {
    const { left, right, top, bottom } = this.boxTo(end);
    const box = this.panel.box;
    box.hidden = right - left < SHORTEST_DRAG_PIXELS;
    if (!box.hidden) this.panel.read(null);
    place(box, left, top);
    box.style.width = `${right - left}px`;
    box.style.height = `${bottom - top}px`;
  }

  end(end) {
    const { left, right, top, bottom } = this.boxTo(end);
    if (right - left < SHORTEST_DRAG_PIXELS) return;
    const { width, height } = this.panel.frame();
    this.panel.chart.band.show(left / width, right / width);
    this.panel.values.show(1 - bottom / height, 1 - top / height);
    this.panel.chart.draw();
  }
}

// A drag that moves the view.
class Move {
  constructor(panel, start) {
    this.panel = panel;
    this.last = start;
  }

  to(next) {
    const { width, height } = this.panel.frame();
    this.panel.chart.band.move((this.last.x - next.x) / width);
    this.panel.values.move((next.y - this.last.y) / height);
    this.last = next;
    this.panel.chart.draw();
  }

  end(end) {
    this.to(end);
  }
}

function stepToNextPoint(panel, step) {
  if (!panel.point) {
    const { width, height } = panel.frame();
    panel.readAt(width / 2, height / 2);
    return;
  }
  panel.point = nextPoint(panel.point, step);
  panel.chart.band.bringIntoView(panel.point.trace.logs[panel.point.index]);
  panel.values.bringIntoView(panel.point.trace.values[panel.point.index]);
  panel.chart.draw();
}

function zoomAboutPoint(panel, factor) {
  const { chart, point } = panel;
  chart.zoom(factor, point ? chart.band.shareOf(point.trace.logs[point.index]) : 0.5);
}

const KEYS = new Map([
  ["ArrowLeft", (panel) => stepToNextPoint(panel, -1)],
  ["ArrowRight", (panel) => stepToNextPoint(panel, 1)],
  ["+", (panel) => zoomAboutPoint(panel, ZOOM_STEP)],
  ["-", (panel) => zoomAboutPoint(panel, 1 / ZOOM_STEP)],
  ["0", (panel) => panel.chart.showWhole()],
]);
