/** Both variants on whole recordings, against their references. */
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { calibrate } from "../../lib/calibrate.ts";
import { showProgress } from "../../lib/cli/command.ts";
import { spreadOf } from "../../lib/estimation/covariance.ts";
import { attempt } from "../../lib/figures/cards.ts";
import { degrees } from "../../lib/geometry/angle.ts";
import { poseDelta, poseError } from "../../lib/geometry/transform.ts";
import { readExtrinsic } from "../../lib/io/calibration/extrinsic.ts";
import { CATALOGUE, downloadDataset } from "../../lib/io/catalogue.ts";
import { openRecording, readReference } from "../../lib/io/stored/recording.ts";
import { extractRoadFeatures } from "../../lib/methods/road/extract.ts";
import { solveRoad } from "../../lib/methods/road/method.ts";
import type { Result } from "../../lib/quality/result.ts";
import { formatPoseError } from "../../lib/quality/summary.ts";
import type { PaperRow } from "../../lib/studies/paper_table.ts";

/** Those of the local copy, or else those that the catalogue can fetch. */
async function folders(): Promise<string[]> {
  const copy = Deno.env.get("BORESIGHT_TEST_DATA");
  if (copy) {
    return readdirSync(join(copy, "recordings")).sort().map((name) =>
      join(copy, "recordings", name)
    );
  }
  const fetched: string[] = [];
  for (const dataset of CATALOGUE.filter(({ recording }) => recording)) {
    const folder = await attempt(() => downloadDataset(dataset, { onProgress: showProgress }));
    if (typeof folder === "string") fetched.push(folder);
    else console.error(`warning: ${folder.notes?.join(" ")}`);
  }
  return fetched;
}

export async function recordingRows(): Promise<Record<string, string>[]> {
  const rows: Record<string, string>[] = [];
  for (const folder of await folders()) {
    const recording = await openRecording(folder);
    const reference = await readReference(folder);
    const best = await calibrate(recording);
    const paper = await attempt(() => calibrate(recording, { variant: "paper" }));
    const miss = ({ cameraFromLidar }: Result): string =>
      reference ? formatPoseError(poseError(cameraFromLidar, reference)) : "no reference";
    rows.push({
      recording: basename(folder),
      kind: /rendered/.test(basename(folder)) ? "simulated" : "real",
      frames: `${best.frames.filter(({ used }) => used).length} of ${best.frames.length}`,
      paper: "figure" in paper ? "no result" : miss(paper),
      best: miss(best),
      "stated 1σ": formatPoseError(spreadOf(best.covariance)),
      verdict: best.verdict.level,
    });
  }
  return rows;
}

/** The road paper's Table I is on real data, so ours is too: KITTI against its published calibration. */
export async function roadRows(): Promise<PaperRow[]> {
  const folder = await attempt(() => downloadDataset("road-kitti", { onProgress: showProgress }));
  if (typeof folder !== "string") return [];
  const reference = await readExtrinsic(join(folder, "training", "calib", "000001.txt"));
  const features = await extractRoadFeatures(await openRecording(folder));
  const [paper, best] = (["paper", "best"] as const).map((variant) => {
    const [pitch, yaw, roll] = poseDelta(
      reference,
      solveRoad(features, { variant }).cameraFromLidar,
    );
    return [pitch, yaw, roll].map((angle) => Math.abs(degrees(angle))).sort().map((angle) =>
      `${angle.toFixed(2)}°`
    ).join(", ");
  });
  return [{
    experiment: "road Table I: the three angles' errors, on real KITTI frames",
    published: "0.004°, 0.22°, 0.41° (real)",
    paper,
    best,
  }];
}
