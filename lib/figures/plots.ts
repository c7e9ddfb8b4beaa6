/** Plots with one look. They take plain arrays and labelled axes. */
import { indices } from "../estimation/statistics.ts";
import { degrees } from "../geometry/angle.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { COLORS, PALETTE, SOLVER_COLORS } from "./colors.ts";
import { type Axis, type Group, group, type Plot, type Series } from "./figure.ts";
import { type Average, averages, type Sample, standardError } from "./sample.ts";

export interface PlotOptions {
  readonly title: string;
  /** An axis, or just its label with the unit. */
  readonly x: string | Axis;
  readonly y: string | Axis;
  readonly equalAxes?: boolean;
}

/** A plot of some series. */
export function plot(series: readonly Series[], { title, x, y, equalAxes }: PlotOptions): Plot {
  const axis = (given: string | Axis): Axis => typeof given === "string" ? { label: given } : given;
  return { figure: "plot", title, x: axis(x), y: axis(y), series, equalAxes };
}

/** A series through points of a plane. */
export function seriesOf(
  points: readonly (readonly number[])[],
  look: Omit<Series, "x" | "y">,
): Series {
  return { ...look, x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

/** One histogram per named list, drawn over each other. */
export function histogram(
  lists: Readonly<Record<string, ArrayLike<number>>>,
  { title, x, y = "count" }: Omit<PlotOptions, "y"> & { y?: string | Axis },
): Plot {
  const series = Object.entries(lists).map(([name, values]): Series => ({
    name,
    style: "histogram",
    x: Array.from(values),
    color: SOLVER_COLORS[name],
  }));
  return plot(series, { title, x, y });
}

/** A function of two variables as a heat map of `steps` by `steps` cells. */
export function landscape(
  value: (x: number, y: number) => number,
  options: PlotOptions & {
    readonly name: string;
    readonly xRange: Vec2;
    readonly yRange: Vec2;
    readonly steps?: number;
  },
): Plot {
  const { name, xRange, yRange, steps = 31 } = options;
  const [x, y] = [xRange, yRange].map(([low, high]) =>
    indices(steps).map((i) => low + (high - low) * i / (steps - 1))
  );
  return plot(
    [{ name, style: "heatmap", x, y, z: y.map((b) => x.map((a) => value(a, b))) }],
    options,
  );
}

export interface ErrorPlotOptions {
  /** What was varied, with its unit. */
  readonly x: string;
  /** Show the translation's error as a share of its length, as some papers do. Default: in mm. */
  readonly relative?: boolean;
  /** For curves. Default `median`. */
  readonly average?: Average;
  /** A paper's figures, to draw beside ours: in degrees, and in mm or per cent. */
  readonly published?: readonly {
    readonly x: number;
    readonly rotation: number;
    readonly translation: number;
  }[];
}

/** A curve's name, with the number of solves that gave no pose. */
function withFailures(name: string, rows: readonly Sample[]): string {
  const failed = rows.filter(({ rotation }) => !Number.isFinite(rotation)).length;
  return failed > 0 ? `${name} (${failed} of ${rows.length} failed)` : name;
}

function errorPlots(
  samples: readonly Sample[],
  style: "line" | "box",
  options: ErrorPlotOptions,
): Group {
  const { x, relative = false, published, average = "median" } = options;
  const what = style === "box" ? "" : { median: "Median ", mean: "Mean ", rms: "RMS " }[average];
  const spare = PALETTE.filter((color) => !Object.values(SOLVER_COLORS).includes(color));
  const curves = [...Map.groupBy(samples, (sample) => sample.series)].map(([name, rows]) => (
    { name, rows, color: SOLVER_COLORS[name] ?? spare.shift() }
  ));
  const panel = (
    part: "rotation" | "translation",
    unit: string,
    value: (sample: Sample) => number,
  ): Plot => {
    const series = curves.map(({ name, rows, color }): Series => {
      const look = { name: withFailures(name, rows), style, color };
      if (style === "box") {
        return { ...look, x: rows.map((row) => `${+row.x.toPrecision(4)}`), y: rows.map(value) };
      }
      const points = averages(rows, average);
      const error = points.map((point) =>
        standardError(rows.filter((row) => row.x === point.x).map(value), average)
      );
      return { ...look, x: points.map((point) => point.x), y: points.map(value), error };
    });
    if (published) {
      const look = { name: "published", style: "marks", color: COLORS.red } as const;
      series.push(seriesOf(published.map((row) => [row.x, row[part]]), look));
    }
    return plot(series, {
      title: what ? `${what}${part} error, ± its standard error` : `Error in ${part}`,
      x,
      y: { label: `error (${unit})`, log: true },
    });
  };
  return group(
    panel("rotation", "°", (sample) => degrees(sample.rotation)),
    relative
      ? panel("translation", "%", (sample) => 100 * sample.relativeTranslation)
      : panel("translation", "mm", (sample) => 1000 * sample.translation),
  );
}

/** A study's average errors, one curve per solver, with error bars. The legend counts failed solves. */
export function errorCurves(samples: readonly Sample[], options: ErrorPlotOptions): Group {
  return errorPlots(samples, "line", options);
}

/** A study's errors as box plots. Solves that gave no pose have no box, and the legend counts them. */
export function errorBoxes(
  samples: readonly Sample[],
  options: Omit<ErrorPlotOptions, "published">,
): Group {
  return errorPlots(samples, "box", options);
}
