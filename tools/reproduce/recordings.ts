/** Whole recordings, against their references. */
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { calibrate } from "../../lib/calibrate.ts";
import { showProgress } from "../../lib/cli/command.ts";
import { spreadOf } from "../../lib/estimation/covariance.ts";
import { attempt } from "../../lib/figures/cards.ts";
import { poseError } from "../../lib/geometry/transform.ts";
import { CATALOGUE, downloadDataset } from "../../lib/io/catalogue.ts";
import { openRecording, readReference } from "../../lib/io/stored/recording.ts";
import { formatPoseError } from "../../lib/quality/summary.ts";

/** Those of the local copy, or else those that the catalogue can fetch. */
export async function folders(): Promise<string[]> {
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
    const best = await attempt(() => calibrate(recording));
    if ("figure" in best) {
      console.error(`warning: ${best.notes?.join(" ")}`);
      continue;
    }
    rows.push({
      recording: basename(folder),
      frames: `${best.frames.filter(({ used }) => used).length}/${best.frames.length}`,
      "from reference": reference
        ? formatPoseError(poseError(best.cameraFromLidar, reference))
        : "",
      "stated 1σ": formatPoseError(spreadOf(best.covariance)),
      verdict: best.verdict.level,
    });
  }
  return rows;
}
