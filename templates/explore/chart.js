// A chart in its figure: the panels, which share their frequencies, the buttons and the legend.

class Chart {
  constructor(figure, content, words) {
    this.figure = figure;
    this.words = words;
    this.band = bandExtent(content);
    this.hidden = new Set();
    this.switches = [];
    this.panels = content.panels.map((panel) => new Panel(panel, this));
    this.panels.forEach(listenTo);

    const grid = element("div", "explore-panels");
    grid.style.setProperty("--columns", content.columns);
    grid.classList.toggle("explore-several", this.panels.length > 1);
    grid.append(...this.panels.map((panel) => panel.element));
    this.gapNote = element("div", "explore-help explore-gaps", words.gaps);
    this.element = element("div", "explore");
    this.element.append(
      this.toolbar(content.mark),
      grid,
      ...content.legend.map((row) => this.legendRow(row)),
      element("div", "explore-help", `${words.help} ${words.keys}`),
      this.gapNote,
    );
  }

  // The static picture is hidden only once the chart has been drawn.
  show(keepsPicture) {
    if (keepsPicture) this.figure.append(this.element); // The caption stays with the picture that it describes.
    else this.figure.querySelector("img").after(this.element);
    this.guarded(() => {
      this.draw();
      this.figure.classList.toggle("explored", !keepsPicture);
      new ResizeObserver(() => this.guarded(() => this.fitWidth())).observe(this.element);
    });
  }

  // A chart that has failed may show a wrong state, so the static picture takes its place again.
  guarded(action) {
    try {
      action();
    } catch (error) {
      this.element.remove();
      this.figure.classList.remove("explored");
      console.error(error);
    }
  }

  on(target, type, handler) {
    target.addEventListener(type, (event) => this.guarded(() => handler(event)), { passive: false });
  }

  fitWidth() {
    if (this.element.clientWidth !== this.drawnWidth) this.draw();
  }

  draw() {
    const marked = this.panels.map((panel) => panel.draw());
    this.gapNote.style.visibility = marked.includes(true) ? "visible" : "hidden";
    for (const { name, button } of this.switches) {
      button.setAttribute("aria-pressed", !this.hidden.has(name));
    }
    this.drawnWidth = this.element.clientWidth;
  }

  zoom(factor, aboutShare = 0.5) {
    this.band.zoom(factor, aboutShare);
    if (factor < 1) this.panels.forEach((panel) => panel.values.zoom(factor, 0.5));
    this.draw();
  }

  showWhole() {
    this.band.reset();
    this.panels.forEach((panel) => panel.values.reset());
    this.draw();
  }

  showAllTraces() {
    this.hidden.clear();
    this.draw();
  }

  toggle(name) {
    if (this.hidden.has(name)) this.hidden.delete(name);
    else this.hidden.add(name);
    this.draw();
  }

  showAlone(name, row) {
    row.forEach((other) => this.hidden.add(other.name));
    this.hidden.delete(name);
    this.draw();
  }

  button(text, action) {
    const button = element("button", "", text);
    button.type = "button";
    this.on(button, "click", action);
    return button;
  }

  toolbar(mark) {
    const toolbar = element("div", "explore-toolbar");
    toolbar.append(
      this.button(this.words.zoom_in, () => this.zoom(ZOOM_STEP)),
      this.button(this.words.zoom_out, () => this.zoom(1 / ZOOM_STEP)),
      this.button(this.words.whole_view, () => this.showWhole()),
      this.button(this.words.all_traces, () => this.showAllTraces()),
      element("span", "explore-mark", mark),
    );
    return toolbar;
  }

  legendRow(row) {
    const legend = element("div", "explore-legend");
    for (const { name, look } of row) {
      const button = this.button(name, (event) => (event.shiftKey ? this.showAlone(name, row) : this.toggle(name)));
      const swatch = element("canvas", "");
      paintSwatch(swatch, look);
      button.prepend(swatch);
      legend.append(button);
      this.switches.push({ name, button });
    }
    return legend;
  }
}
