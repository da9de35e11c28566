import type * as Plot from "@observablehq/plot";
import type { Drawing, Reading } from "./drawing.ts";

const GAP_PX = 16;

const readout = document.body.appendChild(
  Object.assign(element("div"), { className: "readout", role: "status", hidden: true }),
);
const highlight = document.createElementNS("http://www.w3.org/2000/svg", "rect");
highlight.classList.add("highlight");
/** The reading that is shown. */
let shown: Reading | undefined;

addEventListener("keydown", ({ key }) => key === "Escape" && hideReadout());
addEventListener(
  "pointerdown",
  ({ target }) => (target instanceof Element && target.closest(".chart")) || hideReadout(),
);

/** Shows a plot's values beside the pointer, under a finger, or where the arrow keys have gone. */
export function addReadout(holder: HTMLElement, plot: ReturnType<typeof Plot.plot>, drawing: Drawing): void {
  const { readings, perRow = 1 } = drawing;
  const boxes = readings.map((reading) => {
    const [[left, right], [top, bottom]] = (["x", "y"] as const).map((side) => {
      const scale = plot.scale(side);
      const ends: number[] = reading[side]?.map((end) => scale?.apply(end)) ?? Array.from(scale?.range ?? []);
      return ends.sort((one, other) => one - other);
    });
    return { left, right, top, bottom };
  });
  const show = (index: number, at?: { x: number; y: number }): void => {
    const { left, right, top, bottom } = boxes[index];
    for (const [name, value] of Object.entries({ x: left, y: top, width: right - left, height: bottom - top }))
      highlight.setAttribute(name, String(value));
    plot.append(highlight);
    shown = readings[index];
    readout.hidden = false;
    readout.replaceChildren(element("strong", shown.heading), ...shown.entries.map(entryRow));
    const origin = plot.getBoundingClientRect();
    placeReadout(at ?? { x: origin.x + (left + right) / 2, y: origin.y + top + GAP_PX });
  };
  const nearest = ({ x, y }: PointerEvent): number => {
    const origin = plot.getBoundingClientRect();
    const beyond = (at: number, low: number, high: number): number => Math.max(0, low - at, at - high);
    const distances = boxes.map(
      ({ left, right, top, bottom }) => beyond(x - origin.x, left, right) + beyond(y - origin.y, top, bottom),
    );
    return distances.indexOf(Math.min(...distances));
  };
  hideReadout();
  if (readings.length === 0) return;
  // Properties, since a chart is drawn again at each new width.
  holder.onpointermove = (event) => show(nearest(event), event);
  holder.onpointerdown = (event) =>
    event.pointerType !== "mouse" && shown === readings[nearest(event)] ? hideReadout() : show(nearest(event), event);
  holder.onpointerleave = ({ pointerType }) => void (pointerType === "mouse" && hideReadout());
  holder.onpointercancel = hideReadout;
  holder.onblur = () => void (holder.contains(highlight) && hideReadout());
  holder.onfocus = () => void (holder.matches(":focus-visible") && show(0));
  holder.onkeydown = (event) => {
    const all = readings.length;
    const moves = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -perRow, ArrowDown: perRow, Home: -all, End: all };
    if (!Object.hasOwn(moves, event.key) || event.altKey) return;
    event.preventDefault();
    const index = readings.indexOf(shown as Reading) + moves[event.key as keyof typeof moves];
    show(Math.max(0, Math.min(all - 1, index)));
  };
}

function hideReadout(): void {
  shown = undefined;
  readout.hidden = true;
  highlight.remove();
}

function placeReadout({ x, y }: { x: number; y: number }): void {
  readout.style.left = "0";
  const { offsetWidth, offsetHeight } = readout;
  const fitsRight = x + GAP_PX + offsetWidth < document.documentElement.clientWidth;
  readout.style.left = `${scrollX + Math.max(4, fitsRight ? x + GAP_PX : x - GAP_PX - offsetWidth)}px`;
  readout.style.top = `${Math.max(4, scrollY + Math.max(Math.min(y, 4), y - GAP_PX - offsetHeight))}px`;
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
