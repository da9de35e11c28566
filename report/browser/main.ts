import * as Plot from "@observablehq/plot";
import type { Chart } from "../page/chart.ts";
import { plotBars } from "./bars.ts";
import type { Drawing, Room } from "./drawing.ts";
import { plotHeatMap } from "./heat-map.ts";
import { addReadout } from "./readout.ts";
import { plotSeries } from "./series.ts";

/** The printer's layout cannot be measured from here. These fill A4 and Letter, a microgrid to a sheet. */
const PAPER_PX = { wide: 740, half: 360 };

const holders = Array.from(document.querySelectorAll<HTMLElement>(".chart"));
const drawnWidths = new Map<Element, number>();

drawForScreen();
addEventListener("resize", drawForScreen);
addEventListener("toggle", drawForScreen, { capture: true });
addEventListener("beforeprint", drawForPaper);
addEventListener("hashchange", openTarget);
openTarget();

/** Charts in closed parts wait until those open, which keeps a page of forty microgrids quick. */
function shownHolders(): HTMLElement[] {
  return holders.filter((holder) => !holder.closest("details:not([open])"));
}

function drawForScreen(): void {
  if (document.body.classList.contains("printing")) return;
  const measured = shownHolders().map((holder) => ({ holder, width: holder.clientWidth }));
  for (const { holder, width } of measured) draw(holder, { width, height: 240, fontSize: 12 });
}

function drawForPaper(): void {
  const folded = Array.from(document.querySelectorAll<HTMLDetailsElement>("details:not([open])"));
  const setPrinting = (printing: boolean): void => {
    document.body.classList.toggle("printing", printing);
    for (const details of folded) details.open = printing;
  };
  setPrinting(true);
  for (const holder of shownHolders()) {
    draw(holder, {
      width: holder.closest("figure:last-child:nth-child(odd)") ? PAPER_PX.wide : PAPER_PX.half,
      height: 142,
      fontSize: 9,
    });
  }
  const restore = (): void => {
    setPrinting(false);
    drawForScreen();
  };
  addEventListener("afterprint", restore, { once: true });
}

function draw(holder: HTMLElement, room: Room): void {
  if (room.width === 0 || drawnWidths.get(holder) === room.width) return;
  drawnWidths.set(holder, room.width);
  const drawing = drawingOf(JSON.parse(holder.nextElementSibling?.textContent ?? ""), room);
  const plot = Plot.plot(drawing.options);
  plot.setAttribute("aria-hidden", "true");
  addReadout(holder, plot, drawing);
  holder.replaceChildren(plot);
}

function drawingOf(chart: Chart, room: Room): Drawing {
  if (chart.kind === "bars") return plotBars(chart, room);
  return chart.kind === "heatMap" ? plotHeatMap(chart, room) : plotSeries(chart, room);
}

/** A link to a folded microgrid or section opens it. */
function openTarget(): void {
  document.querySelector(":target > details:first-child")?.setAttribute("open", "");
}
