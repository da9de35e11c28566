import type { ModelSummary } from "../../core/forecast/types.ts";
import { clockAxis, nameDay } from "../page/axes.ts";
import { article, list, paragraph } from "../page/blocks.ts";
import type { Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { count } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { muted } from "../page/table.ts";
import { FEW, titleOf, type View } from "./view.ts";

/** Features that were not chosen fill the chart up to this many rows. */
const FEATURES_SHOWN = 10;

const METHODS: Record<ModelSummary["method"], string> = {
  calibrated: "calibrated quantiles",
  article: "the article's method",
};

/** The chosen features and weather types of each series that was learnt. */
export function learningSection({ plan, local }: View): Section | false {
  const sites = local.flatMap((site) =>
    site.uncertain.series.flatMap((series) => {
      const id = (plan.microgrids.length > 1 ? `${site.id}: ` : "") + titleOf(site, series);
      return series.learnt ? [{ id, learnt: series.learnt }] : [];
    }),
  );
  const body = sites.map(({ id, learnt }) => {
    const facts = [
      learnt.fallback ? "a fallback rule" : METHODS[learnt.method],
      `${count(learnt.trainingDays, "day")} of history to ${nameDay(learnt.trainedThrough, "d LLLL yyyy")}`,
    ];
    const content = [
      learnt.fallback && paragraph(`Fallback: ${learnt.fallback}.`),
      learnt.notes && list(learnt.notes),
      figures(featuresFigure(learnt), typesFigure(learnt)),
    ];
    return article(
      { name: id, aside: muted(facts.join(" · ")), start: sites.length > FEW ? "closed" : "open" },
      content,
    );
  });
  return sites.length > 0 && { id: "learning", title: "How the forecasts were learnt", body, isFolded: true };
}

function featuresFigure({ features, method }: ModelSummary): Content {
  if (features.length === 0) return false;
  const ranked = features.toSorted((a, b) => b.relevance - a.relevance);
  const shown = ranked.filter(({ selected }, rank) => selected || rank < FEATURES_SHOWN);
  const where = (chosen: boolean) => shown.map(({ relevance, selected }) => (selected === chosen ? relevance : null));
  const chosen = features.filter(({ selected }) => selected).length;
  const others = method === "calibrated" && chosen < features.length ? " The networks see the others too." : "";
  return figure(
    { title: "Weather features", note: `${chosen} of ${features.length} chosen.${others}` },
    {
      kind: "bars",
      rows: shown.map(({ name }) => name),
      unit: "Mutual information with power, nats",
      stacked: true,
      series: [
        { label: "Chosen", colour: COLOURS.blue, values: where(true) },
        { label: "Not chosen", colour: COLOURS.paleGrey, values: where(false) },
      ],
    },
  );
}

function typesFigure({ weatherTypes, weatherType }: ModelSummary): Content {
  if (weatherTypes.length === 0) return false;
  const others = [COLOURS.grey, COLOURS.orange, COLOURS.green, COLOURS.pink, COLOURS.sky, COLOURS.vermilion];
  const lines = weatherTypes.map(({ days, meanKw }, type): Line => {
    const label = `Type ${type + 1}, ${count(days, "day")}`;
    return type === weatherType
      ? { label: `${label} (this day)`, colour: COLOURS.blue, values: meanKw, shape: "joined", stroke: "bold" }
      : {
          label,
          colour: others[type % others.length],
          values: meanKw,
          shape: "joined",
          stroke: type < others.length ? "thin" : "dashed",
        };
  });
  const steps = weatherTypes[0].meanKw.length;
  const day = clockAxis({ times: null, timezone: "UTC", steps, stepMinutes: (24 * 60) / steps });
  return figure(
    { title: "Weather types", note: "Mean power on past days of each type." },
    { kind: "series", axis: { ...day, label: "Local time" }, unit: "kW", lines },
  );
}
