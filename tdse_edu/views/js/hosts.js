// The two homes of a player: a widget with a kernel, and a page without one.
import { Player, make, unpack } from "./player.js";

// Name the explorer's sliders for screen readers, and mark the unstable part of the Δt track.
function annotateControls(el, scene) {
  const explorer = el.closest(".tdse-explorer");
  if (!explorer) return;
  explorer.dataset.lmSuppressShortcuts = true;
  if (scene.rows) explorer.style.setProperty("--tdse-stable", `${100 * (scene.stableShare ?? 1)}%`);
  for (const slider of explorer.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector(".widget-label").textContent;
    const [handle, readout] = ["[role=slider]", ".widget-readout"].map((s) => slider.querySelector(s));
    handle?.setAttribute("aria-label", label);
    handle?.setAttribute("aria-valuetext", readout.textContent);
    if (slider.matches(".tdse-stops")) readout.contentEditable = false; // it would ignore typing
  }
}

function render({ model, el }) {
  const player = new Player(el, (points) => model.send({ stroke: points }));
  let scene;
  const update = () => {
    scene = unpack(model.get("scene"));
    player.show(scene);
    annotateControls(el, scene);
  };
  model.on("change:scene", update);
  model.on("msg:custom", (message) => player.showProgress(message.progress));
  update();
  const attached = new ResizeObserver(() => annotateControls(el, scene));
  attached.observe(player.root);
  return () => {
    attached.disconnect();
    player.close();
  };
}

// Fill `el` from [label, scene] pairs, each scene packed, deflated and in base 64.
export async function embed(el, choices) {
  const bar = make("div", { class: "tdse-presets", role: "group", "aria-label": "Settings" });
  const caption = make("div", { class: "tdse-presets" });
  el.replaceChildren(bar, caption);
  const player = new Player(el);
  let wanted;
  const choose = async (index) => {
    wanted = index;
    [...bar.children].forEach((button, i) => button.setAttribute("aria-pressed", i === index));
    const bytes = Uint8Array.from(atob(choices[index][1]), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const packed = await new Response(stream).arrayBuffer();
    if (wanted !== index) return;
    const scene = unpack(new DataView(packed));
    caption.textContent = scene.caption ?? "";
    player.show(scene);
  };
  if (choices.length > 1) {
    choices.forEach(([label], index) => {
      bar.appendChild(make("button", {}, label)).onclick = () => choose(index);
    });
  }
  await choose(0);
}

export default { render };
