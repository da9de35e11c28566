import type * as Plot from "@observablehq/plot";
import type { Reading } from "./drawing.ts";

const GAP_PX = 16;

const readout = document.body.appendChild(Object.assign(element("aside"), { className: "readout", hidden: true }));

addEventListener("scroll", hideReadout, { passive: true });

/** Shows a plot's values beside the pointer, or under a finger's last touch. */
export function addReadout(plot: ReturnType<typeof Plot.plot>): void {
  const show = (event: Event): void => {
    const reading: Reading | null = plot.value;
    readout.hidden = !reading;
    if (!reading || !(event instanceof PointerEvent)) return;
    readout.replaceChildren(element("strong", reading.heading), ...reading.entries.map(entryRow));
    placeReadout(event);
  };
  for (const type of ["pointerenter", "pointermove"]) plot.addEventListener(type, show);
  plot.addEventListener("pointerleave", (event) => {
    if ((event as PointerEvent).pointerType === "mouse") hideReadout();
  });
  // Plot would pin the values at a click, and the readout would then follow the pointer with stale ones.
  plot.addEventListener("pointerdown", (event) => event.stopImmediatePropagation(), { capture: true });
}

function hideReadout(): void {
  readout.hidden = true;
}

function placeReadout({ clientX, clientY }: PointerEvent): void {
  readout.style.left = "0";
  const { offsetWidth, offsetHeight } = readout;
  const fitsRight = clientX + GAP_PX + offsetWidth < document.documentElement.clientWidth;
  readout.style.left = `${Math.max(4, fitsRight ? clientX + GAP_PX : clientX - GAP_PX - offsetWidth)}px`;
  readout.style.top = `${Math.max(4, clientY - GAP_PX - offsetHeight)}px`;
}

function entryRow({ label, colour, text }: Reading["entries"][number]): HTMLElement {
  const swatch = Object.assign(element("i"), { className: "area" });
  swatch.style.color = colour;
  return element("div", swatch, label, element("b", text));
}

/** Strings become text nodes, never markup. */
function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
