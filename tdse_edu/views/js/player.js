// The player: panels, readouts, a transport bar and notes. It never asks for more frames.
import { themeOf } from "./colors.js";
import { Panel } from "./panel.js";

const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, float32: Float32Array };
const RATE = 36; // frames a second
const SHORTEST = 2.5; // seconds that a run of few frames is stretched to
const REST = 0.8; // seconds on the last frame, before starting again
const ICONS = {
  play: "M4 2l10 6-10 6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  forward: "M11 3h2v10h-2zM3 3l7 5-7 5z",
};

// The inverse of scene.pack.
export function unpack(view) {
  const buffer = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
  const length = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(header, (_, value) => {
    if (!value?.dtype) return value;
    const size = value.shape.reduce((a, b) => a * b, 1);
    const data = new ARRAYS[value.dtype](buffer, 4 + length + value.offset, size);
    return { shape: value.shape, data };
  });
}

// An element. Its children may be text, which is never read as HTML.
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function dress(button, icon, label) {
  button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${ICONS[icon]}"/></svg>`;
  button.setAttribute("aria-label", (button.title = label));
  return button;
}

function menu(label, options) {
  const items = Object.entries(options).map(([text, value]) => make("option", { value }, text));
  return make("select", { "aria-label": label, title: label }, ...items);
}

export class Player {
  constructor(parent, onStroke) {
    this.onStroke = onStroke;
    this.panels = [];
    this.frame = 0;
    this.build();
    parent.append(this.root);
    this.listen();
    this.setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  build() {
    this.toggle = make("button", { class: "tdse-play" });
    this.back = dress(make("button"), "back", "Step back");
    this.forward = dress(make("button"), "forward", "Step forward");
    this.scrubber = make("input", { type: "range", min: 0, "aria-label": "Time" });
    this.clock = make("span", { class: "tdse-clock" });
    this.speed = menu("Speed", { "¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2 });
    this.speed.value = 1;
    this.view = menu("What to show", { "|ψ|², phase": "phase", "Re ψ, Im ψ": "parts" });
    this.log = make("input", { type: "checkbox" });
    this.logLabel = make("label", {}, this.log, " log");
    this.timed = [this.toggle, this.back, this.forward, this.scrubber, this.clock, this.speed];
    this.rows = make("div", { class: "tdse-rows" });
    this.readouts = make("div", { class: "tdse-readouts" });
    this.notes = make("div", { class: "tdse-notes", role: "status" });
    this.progress = make("progress", { "aria-label": "Computing", hidden: "" });
    this.root = make(
      "div",
      { class: "tdse-player", role: "group", tabindex: 0, "data-lm-suppress-shortcuts": true },
      this.progress,
      this.rows,
      make("div", { class: "tdse-transport" }, ...this.timed, this.view, this.logLabel),
      this.readouts,
      this.notes,
    );
  }

  listen() {
    this.toggle.onclick = () => this.setPlaying(!this.playing);
    this.back.onclick = () => this.seek(this.frame - 1);
    this.forward.onclick = () => this.seek(this.frame + 1);
    this.scrubber.oninput = () => this.seek(Number(this.scrubber.value));
    this.view.onchange = this.log.onchange = () => this.redraw();
    this.root.onkeydown = (event) => {
      const action = {
        " ": () => this.setPlaying(!this.playing),
        ArrowLeft: () => this.seek(this.frame - 1),
        ArrowRight: () => this.seek(this.frame + 1),
        Home: () => this.seek(0),
        End: () => this.seek(this.last),
      }[event.key];
      if (!action) return;
      event.stopPropagation();
      if (event.target !== this.root) return;
      event.preventDefault();
      action();
    };
    // No event tells of a change of theme in every host.
    this.themeWatch = setInterval(() => {
      if (this.visible && getComputedStyle(this.root).color !== this.theme?.text) this.redraw();
    }, 400);
    this.observers = [
      new ResizeObserver(() => this.redraw()),
      new IntersectionObserver((entries) => {
        this.visible = entries.at(-1).isIntersecting;
        this.schedule();
      }),
    ];
    for (const observer of this.observers) observer.observe(this.rows);
  }

  close() {
    this.setPlaying(false);
    clearInterval(this.themeWatch);
    for (const observer of this.observers) observer.disconnect();
  }

  // Show a new scene. One without rows is an error: the last picture stays, dimmed.
  show(scene) {
    this.progress.hidden = true;
    const notes = scene.notes.map(([kind, text]) => make("p", { class: `tdse-${kind}` }, text));
    this.notes.replaceChildren(...notes);
    this.root.classList.toggle("tdse-stale", !scene.rows);
    if (scene.rows) this.load(scene);
    this.root.dataset.settings = JSON.stringify(scene.settings ?? {});
    this.root.dataset.version = Number(this.root.dataset.version ?? 0) + 1;
  }

  load(scene) {
    const before = this.scene;
    const resumes = before && this.last && before.blewUp === scene.blewUp;
    const keepsPlace = resumes && (this.playing || this.frame !== before.poster);
    const share = this.frame / this.last;
    this.scene = scene;
    this.last = Math.max(scene.times.length - 1, 0);
    this.frame = keepsPlace ? Math.round(share * this.last) : scene.poster;
    if (!before && this.playing) this.frame = 0;
    this.position = this.frame;
    if (before?.view !== scene.view) this.view.value = scene.view;
    if (before?.log !== scene.log) this.log.checked = scene.log;
    this.arrange(scene);
    this.root.setAttribute("aria-label", scene.alt);
    this.scrubber.max = this.last;
    this.values = scene.readouts.map(([, texts]) => {
      const length = Math.max(...texts.map((text) => text.length));
      return make("b", texts.length > 1 ? { style: `min-width: ${length}ch` } : {});
    });
    const labelled = scene.readouts.map(([label], i) => make("span", {}, label + " ", this.values[i]));
    this.readouts.replaceChildren(...labelled);
    this.redraw();
    this.schedule();
  }

  arrange({ rows, times }) {
    const layout = rows.map((row) => row.length).join();
    if (layout !== this.layout) {
      this.layout = layout;
      const panels = rows.map((row) => row.map(() => new Panel(this.onStroke)));
      this.rows.replaceChildren(...panels.map((row) => make("div", {}, ...row.map((p) => p.canvas))));
      this.panels = panels.flat();
    }
    rows.flat().forEach((spec, i) => this.panels[i].show(spec));
    const kinds = rows.flat().flatMap((panel) => panel.layers.map((layer) => layer.kind));
    const [wave, field] = [kinds.includes("wave"), kinds.includes("field")];
    this.root.classList.toggle("tdse-tall", field && rows.length === 1 && rows[0].length < 3);
    this.view.options[0].text = wave ? "|ψ|², phase" : "|ψ|, phase";
    this.view.options[1].text = wave ? "Re ψ, Im ψ" : "|ψ|²";
    this.view.hidden = !wave && !field;
    this.logLabel.hidden = !wave;
    for (const element of this.timed) element.hidden = !this.last;
    this.clock.hidden = !times.length;
    this.clock.style.minWidth = `${3 + Math.max(0, ...times.map((time) => time.length))}ch`;
  }

  showProgress(fraction) {
    Object.assign(this.progress, { hidden: false, value: fraction });
  }

  redraw() {
    if (!this.scene || !this.root.isConnected) return;
    this.theme = themeOf(this.root);
    this.log.disabled = this.view.value === "parts";
    this.draw(this.panels);
  }

  draw(panels = this.panels.filter((panel) => panel.moves)) {
    const { frame, scene, theme } = this;
    const state = { frame, theme, view: this.view.value, log: this.log.checked };
    for (const panel of panels) panel.draw(state);
    scene.readouts.forEach(([, texts], i) => (this.values[i].textContent = texts[frame] ?? texts[0]));
    this.clock.textContent = `t = ${scene.times[frame]}`;
    this.scrubber.value = this.root.dataset.frame = frame;
    this.scrubber.setAttribute("aria-valuetext", this.clock.textContent);
  }

  seek(frame) {
    this.setPlaying(false);
    this.frame = Math.max(0, Math.min(this.last, frame));
    this.draw();
  }

  setPlaying(playing) {
    this.playing = playing;
    this.position = this.frame === this.last ? 0 : this.frame;
    dress(this.toggle, playing ? "pause" : "play", playing ? "Pause" : "Play");
    this.schedule();
  }

  // Animate only while playing and on the screen.
  schedule(then) {
    cancelAnimationFrame(this.request);
    if (!(this.playing && this.visible && this.last && this.theme)) return;
    this.request = requestAnimationFrame((now) => {
      const rate = Math.min(RATE, this.last / SHORTEST) * Number(this.speed.value);
      this.position += rate * Math.min((now - (then ?? now)) / 1000, 0.1);
      if (this.position > this.last + REST * rate) this.position = 0;
      const frame = Math.min(Math.floor(this.position), this.last);
      if (frame !== this.frame) {
        this.frame = frame;
        this.draw();
      }
      this.schedule(now);
    });
  }
}
