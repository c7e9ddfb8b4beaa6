/** Each paper's simulated experiments at full size, beside its own figures. */
import { indices, mean } from "../../lib/estimation/statistics.ts";
import {
  boardPoseCountStudy,
  boardScaleStudy,
  boardStereoStudy,
} from "../../lib/studies/board/experiments.ts";
import {
  pyramidFrameStudy,
  pyramidIncrementStudy,
  pyramidNoiseStudy,
} from "../../lib/studies/pyramid/experiments.ts";
import {
  stripeNoiseStudy,
  stripeStabilityStudy,
  stripeStereoStudy,
} from "../../lib/studies/stripe/experiments.ts";
import { averages, type Sample } from "../../lib/studies/study.ts";
import {
  TRIHEDRON_PUBLISHED,
  trihedronPlacementStudy,
} from "../../lib/studies/trihedron/experiments.ts";
import { degrees } from "../../lib/geometry/angle.ts";
import { WorkerPool } from "../../lib/workers/pool.ts";
import type { Variant } from "../../lib/recording/estimate.ts";
import { TRIHEDRON_STEPS } from "../../lib/methods/trihedron/paper.ts";

export interface PaperRow {
  readonly experiment: string;
  readonly published: string;
  readonly paper: string;
  readonly best: string;
  readonly bound?: string;
}

function cell(
  samples: readonly Sample[],
  { series, x, isRelative }: { series: string; x: number; isRelative?: boolean },
): string {
  const found = samples.find((sample) => sample.series === series && sample.x === x);
  if (!found) return "";
  const shift = isRelative
    ? `${(100 * found.relativeTranslation).toFixed(2)} %`
    : `${(1000 * found.translation).toFixed(2)} mm`;
  return `${degrees(found.rotation).toFixed(3)}°, ${shift}`;
}

function row(
  samples: readonly Sample[],
  { x, isRelative, ...words }: {
    experiment: string;
    published: string;
    x: number;
    isRelative?: boolean;
  },
): PaperRow {
  const [paper, best, bound] = ["paper", "best", "bound"].map((series) =>
    cell(samples, { series, x, isRelative })
  );
  return { ...words, paper, best, bound };
}

async function board(pool: WorkerPool): Promise<PaperRow[]> {
  const rows: PaperRow[] = [];
  const all = indices(10).map((k) => k + 1);
  for (const centimetres of [1, 2, 3]) {
    const counts = centimetres === 3 ? all : [1];
    const samples = averages(
      await pool.study(boardPoseCountStudy, { counts, rangeNoise: centimetres / 100, bound: true }),
    );
    for (const x of counts.filter((count) => [1, 3, 10].includes(count))) {
      const published = x === 1 && centimetres === 3 ? "1.5°, 12 %" : "";
      rows.push(
        row(samples, {
          experiment: `board Fig. 5, ${x} ${x > 1 ? "poses" : "pose"}, ${centimetres} cm (median)`,
          published,
          x,
          isRelative: true,
        }),
      );
    }
    if (centimetres < 3) continue;
    const wins = (series: string): string => {
      const at = (name: string, x: number): Sample =>
        samples.find((one) => one.series === name && one.x === x)!;
      const beaten = all.slice(2).filter((x) =>
        at(series, x).rotation < at("plane-only", x).rotation &&
        at(series, x).relativeTranslation < at("plane-only", x).relativeTranslation
      );
      return `${beaten.length} of 8`;
    };
    rows.push({
      experiment: "board: pose counts at which planes alone are beaten",
      published: "all",
      paper: wins("paper"),
      best: wins("best"),
    });
  }
  const scaled = averages(await pool.study(boardScaleStudy, { percentages: [2], trials: 100 }));
  const closure = averages(await pool.study(boardStereoStudy, { counts: [6], trials: 100 }));
  return [
    ...rows,
    ...["rigid", "similarity"].map((series) => ({
      experiment: `board, ranges 2 % long, ${series} (median)`,
      published: "",
      paper: cell(scaled, { series, x: 2 }),
      best: "",
    })),
    row(closure, { experiment: "board stereo closure, 6 poses (median)", published: "", x: 6 }),
  ];
}

async function stripe(pool: WorkerPool): Promise<PaperRow[]> {
  const errors = await pool.study(stripeStabilityStudy, { trials: 100_000 });
  const misses = (limit: number): Record<Variant, string> => {
    const count = (wanted: Variant): string =>
      `${errors.filter(({ variant, error }) => variant === wanted && !(error <= limit)).length}`;
    return { paper: count("paper"), best: count("best") };
  };
  const noisy = averages(
    await pool.study(stripeNoiseStudy, { pixelNoises: [1], rangeNoises: [10], trials: 2000 }),
  );
  const closure = averages(await pool.study(stripeStereoStudy, { counts: [60], trials: 60 }));
  return [
    { experiment: "stripe Fig. 4: of 100,000, off by over 0.1", published: "1970", ...misses(0.1) },
    { experiment: "stripe Fig. 4: off by over 1e-6", published: "", ...misses(1e-6) },
    {
      experiment: "stripe Fig. 5: six frames, 1 px, 10 mm (median)",
      published: "",
      paper: "",
      best: cell(noisy, { series: "10 mm", x: 1 }),
    },
    row(closure, {
      experiment: "stripe stereo closure, 60 frames (median)",
      published: "0.26°, 1.9 mm (real)",
      x: 60,
    }),
  ];
}

async function trihedron(pool: WorkerPool): Promise<PaperRow[]> {
  const rows = await pool.study(trihedronPlacementStudy, { trials: 20, bound: true });
  const error = (wanted: string): string => {
    const millimetres = 1000 *
      mean(
        rows.filter(({ step }) => step === wanted).map(({ validation }) => validation).filter(
          Number.isFinite,
        ),
      );
    return millimetres > 1e5 ? "collapses" : `${millimetres.toFixed(1)} mm`;
  };
  return TRIHEDRON_STEPS.map((step, k) => ({
    experiment: `trihedron Table ${k + 1}, ${step} (mean)`,
    published: `${TRIHEDRON_PUBLISHED[step]} mm (real)`,
    paper: error(step),
    best: ["", error("best without the trace"), error("best"), ""][k],
    bound: k === 2 ? error("bound") : "",
  }));
}

async function pyramid(pool: WorkerPool): Promise<PaperRow[]> {
  const full = { trials: 300, bound: true };
  const means = (samples: readonly Sample[]): Sample[] => averages(samples, "mean");
  const ranges = means(
    await pool.study(pyramidNoiseStudy, { ...full, noise: "range", levels: [25] }),
  );
  const pixels = means(
    await pool.study(pyramidNoiseStudy, { ...full, noise: "pixel", levels: [1] }),
  );
  const frames = means(await pool.study(pyramidFrameStudy, { counts: [9], trials: 40 }));
  const steps = await pool.study(pyramidIncrementStudy, { trials: 12 });
  const increments = (wanted: Variant): string => {
    const miss = (key: "shift (mm)" | "turn (°)", truth: number): string =>
      mean(
        steps.filter(({ variant }) => variant === wanted).map((one) =>
          100 * Math.abs(one[key] / truth - 1)
        ),
      ).toFixed(2);
    return `${miss("shift (mm)", 80)} %, ${miss("turn (°)", 11)} %`;
  };
  return [
    row(ranges, {
      experiment: "pyramid Figs. 4, 5: 25 mm (mean)",
      published: "0.38°, 4 mm",
      x: 25,
    }),
    {
      experiment: "pyramid, the same, closed form",
      published: "0.5°, 7.4 mm",
      paper: cell(ranges, { series: "closed form", x: 25 }),
      best: "",
    },
    row(pixels, {
      experiment: "pyramid Figs. 6, 7: 1 px (mean)",
      published: "0.13°, 2.2 mm",
      x: 1,
    }),
    row(frames, { experiment: "pyramid Figs. 8, 9: 9 frames (mean)", published: "", x: 9 }),
    {
      experiment: "pyramid increments of 80 mm and 11° (mean)",
      published: "0.8 %, 0.4 % (real)",
      paper: increments("paper"),
      best: increments("best"),
    },
  ];
}

export async function paperRows(pool: WorkerPool): Promise<PaperRow[]> {
  return (await Promise.all([board, stripe, trihedron, pyramid].map((method) => method(pool))))
    .flat();
}
