/** The paper's simulated experiments at full size, beside its own figures. */
import { indices } from "../../estimation/statistics.ts";
import { averages, type Sample } from "../../figures/sample.ts";
import { errorCell, type PaperRow, paperRow, type StudyPool } from "../paper_table.ts";
import { boardPoseCountStudy, boardScaleStudy, boardStereoStudy } from "./experiments.ts";

export async function boardPaperRows(pool: StudyPool): Promise<PaperRow[]> {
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
        paperRow(samples, {
          experiment: `Fig. 5, ${x} ${x > 1 ? "poses" : "pose"}, ${centimetres} cm`,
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
      experiment: "planes alone are beaten",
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
      experiment: `2 % long ranges, ${series}`,
      published: "",
      paper: errorCell(scaled, { series, x: 2 }),
      best: "",
    })),
    paperRow(closure, {
      experiment: "stereo closure, 6 poses",
      published: "",
      x: 6,
    }),
  ];
}
