/** The paper's simulated experiments at full size, beside its own figures. */
import { averages } from "../../figures/sample.ts";
import type { Variant } from "../../recording/estimate.ts";
import { errorCell, type PaperRow, paperRow, type StudyPool } from "../paper_table.ts";
import { stripeNoiseStudy, stripeStabilityStudy, stripeStereoStudy } from "./experiments.ts";

export async function stripePaperRows(pool: StudyPool): Promise<PaperRow[]> {
  const errors = await pool.study(stripeStabilityStudy, { trials: 100_000 });
  const misses = (limit: number): Record<Variant, string> => {
    const count = (wanted: Variant): string =>
      `${errors.filter(({ variant, error }) => variant === wanted && !(error <= limit)).length}`;
    return { paper: count("paper"), best: count("best") };
  };
  const noisy = async (variant: Variant): Promise<string> => {
    const options = { variant, pixelNoises: [1], rangeNoises: [10], trials: 2000 };
    return errorCell(averages(await pool.study(stripeNoiseStudy, options)), {
      series: "10 mm",
      x: 1,
    });
  };
  const closure = averages(await pool.study(stripeStereoStudy, { counts: [60], trials: 60 }));
  return [
    { experiment: "Fig. 4, off by over 0.1", published: "1970", ...misses(0.1) },
    { experiment: "Fig. 4, off by over 1e-6", published: "", ...misses(1e-6) },
    {
      experiment: "Fig. 5, 6 frames, 1 px, 10 mm",
      published: "",
      paper: await noisy("paper"),
      best: await noisy("best"),
    },
    paperRow(closure, {
      experiment: "stereo closure, 60 frames",
      published: "0.26°, 1.9 mm †",
      x: 60,
    }),
  ];
}
