/** `deno task reproduce [PART...]`: the tables of `docs/accuracy.md`, as Markdown tables. */
import { indices } from "../lib/estimation/statistics.ts";
import { averages } from "../lib/figures/sample.ts";
import { degrees } from "../lib/geometry/angle.ts";
import type { TargetKind } from "../lib/simulation/setup.ts";
import { rigStudy, summariseRigs } from "../lib/studies/board/rig_study.ts";
import { coverageStudy, summariseCoverage } from "../lib/studies/coverage.ts";
import { setupFor } from "../lib/studies/designs.ts";
import { adviceStudy } from "../lib/studies/planning.ts";
import { designOf, STUDIES, targetKinds } from "../lib/studies/registry.ts";
import { driveCoverageStudy } from "../lib/studies/road/experiments.ts";
import { summariseSpoiled } from "../lib/studies/spoiled.ts";
import { WorkerPool } from "../lib/workers/pool.ts";
import { spoiledFilesStudy } from "../lib/workers/spoiled_files.ts";
import { markdownTable } from "./markdown.ts";
import { leftOutRows } from "./reproduce/left_out.ts";
import { recordingRows } from "./reproduce/recordings.ts";
import { rigRows } from "./reproduce/rigs.ts";
import { roadRows, roadStartRows } from "./reproduce/road.ts";
import { markerRows, targetRows } from "./reproduce/targets.ts";

/** Advice is measured with five poses, for the methods whose usual recording has about so few. */
const FEW_POSES = 6;

using pool = new WorkerPool();

async function advice(kind: TargetKind): Promise<Record<string, string>> {
  // In tens, since each ten trials share their candidate poses.
  const parts = indices(kind === "board" ? 16 : 3).map((k) =>
    pool.run(adviceStudy, { setup: setupFor(kind), firstTrial: 10 * k, trials: 10 })
  );
  const samples = averages((await Promise.all(parts)).flat(), "mean");
  const cells = samples.map((
    { series, x, rotation, translation },
  ) => [
    `${x} ${series}`,
    `${degrees(rotation).toFixed(3)}°, ${(1000 * translation).toFixed(2)} mm`,
  ]);
  return { method: kind, ...Object.fromEntries(cells) };
}

const PARTS: Record<string, { title: string; rows(): Promise<object[]> }> = {
  "left-out": {
    title: "Real boards, on poses that were left out: as recorded, then with corrected clouds",
    rows: leftOutRows,
  },
  papers: {
    title: "The papers' experiments. Ours are simulated, except for road",
    rows: async () =>
      (await Promise.all([...STUDIES.map(({ paperRows }) => paperRows?.(pool) ?? []), roadRows()]))
        .flat(),
  },
  recordings: {
    title: "Whole recordings: the distance from each one's reference",
    rows: recordingRows,
  },
  coverage: {
    title: "Whether the uncertainty holds, in simulation",
    rows: async () =>
      summariseCoverage(
        (await Promise.all(
          targetKinds().map((kind) =>
            pool.study(coverageStudy, { setup: setupFor(kind), trials: 400, flawed: true })
          ),
        )).flat(),
      ),
  },
  rigs: {
    title: "Rigs from files: the distance from the truth, or from each reference",
    rows: rigRows,
  },
  targets: {
    title:
      "Marker targets and wide lenses from files: the distance from the truth, or from the reference",
    rows: targetRows,
  },
  markers: {
    title: "Markers in photos, and the median distance from OpenCV's ChArUco corners",
    rows: markerRows,
  },
  "rig-coverage": {
    title: "Four cameras and two LiDARs, all flawed, in simulation",
    rows: async () => summariseRigs(await pool.study(rigStudy, { trials: 60, pairwise: false })),
  },
  "rig-pairs": {
    title: "The same rig, solved at once and pair by pair",
    rows: async () => summariseRigs(await pool.study(rigStudy, { trials: 20 })),
  },
  starts: {
    title: "road from 20 starts 2° and 10 cm off: the distance from each reference",
    rows: roadStartRows,
  },
  drives: {
    title: "Whether road's uncertainty holds, on simulated drives",
    rows: async () =>
      summariseCoverage(await driveCoverageStudy({ trials: 60, frames: 3 })).map((row) =>
        Object.fromEntries(Object.entries(row).filter(([name]) => !name.startsWith("bound")))
      ),
  },
  spoiled: {
    title: "Simulated recordings, spoiled and run from files",
    rows: async () =>
      summariseSpoiled(
        await pool.study(spoiledFilesStudy, {
          seed: 11,
          trials: 25,
          methods: ["board", "stripe", "trihedron", "pyramid"],
        }),
      ),
  },
  advice: {
    title: "Mean error from advised and from random poses, in simulation",
    rows: () =>
      Promise.all(
        targetKinds().filter((kind) => designOf(kind).usualPoses <= FEW_POSES).map(advice),
      ),
  },
};

const names = Deno.args.length > 0 ? Deno.args : Object.keys(PARTS);
const start = performance.now();
if (names.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(", ")}`);
  Deno.exit(2);
}
for (const name of names) {
  const { title, rows } = PARTS[name];
  console.log(`## ${title}\n\n${markdownTable((await rows()).map((row) => ({ ...row })))}\n`);
  console.error(`${name} done after ${((performance.now() - start) / 1000).toFixed(0)} s`);
}
