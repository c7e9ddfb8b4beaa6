/** The paper's simulated experiments at full size, beside its own figures. */
import { mean } from "../../estimation/statistics.ts";
import { averages, type Sample } from "../../figures/sample.ts";
import type { Variant } from "../../recording/estimate.ts";
import { errorCell, type PaperRow, paperRow, type StudyPool } from "../paper_table.ts";
import { pyramidFrameStudy, pyramidIncrementStudy, pyramidNoiseStudy } from "./experiments.ts";

export async function pyramidPaperRows(pool: StudyPool): Promise<PaperRow[]> {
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
    paperRow(ranges, {
      experiment: "Fig. 6, 25 mm, refined",
      published: "0.38°, 4 mm",
      x: 25,
    }),
    {
      experiment: "Fig. 4, 25 mm, closed",
      published: "0.5°, 7.4 mm",
      paper: errorCell(ranges, { series: "closed form", x: 25 }),
      best: "",
    },
    paperRow(pixels, {
      experiment: "Fig. 7, 1 px, refined",
      published: "0.13°, 2.2 mm",
      x: 1,
    }),
    {
      experiment: "Fig. 5, 1 px, closed",
      published: "0.16°, 2.7 mm",
      paper: errorCell(pixels, { series: "closed form", x: 1 }),
      best: "",
    },
    paperRow(frames, { experiment: "Figs. 8, 9, nine frames", published: "", x: 9 }),
    {
      experiment: "steps of 80 mm and 11°",
      published: "0.8 %, 0.4 % †",
      paper: increments("paper"),
      best: increments("best"),
    },
  ];
}
