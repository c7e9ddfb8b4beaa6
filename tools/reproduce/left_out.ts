/** How well each real board recording predicts the poses that are left out of it. */
import { basename } from "node:path";
import { extractFeatures, solveFeatures } from "../../lib/calibrate.ts";
import { openRecording } from "../../lib/io/stored/recording.ts";
import { holdOut, type Scores } from "../../lib/quality/held_out.ts";
import { hasSeveralSensors } from "../../lib/recording/sensors.ts";
import { folders } from "./recordings.ts";

/** With fewer frames, leaving one out says little. */
const MIN_FRAMES = 4;

function cellsOf({ raw, corrected }: { raw: Scores; corrected: Scores }): Record<string, string> {
  const both = (name: keyof Scores, factor: number): string =>
    raw[name] === undefined
      ? ""
      : [raw, corrected].map((scores) => (factor * scores[name]!).toFixed(1)).join(", ");
  return {
    "shade (%)": both("wrongShade", 100),
    "range (mm)": both("rangeError", 1000),
    "outline (mm)": both("outlineError", 1000),
  };
}

export async function leftOutRows(): Promise<Record<string, string>[]> {
  const rows: Record<string, string>[] = [];
  for (const folder of await folders()) {
    const recording = await openRecording(folder);
    const { method, frames } = recording;
    if (
      method !== "board" || frames.length < MIN_FRAMES || frames[0].scan ||
      hasSeveralSensors(recording)
    ) continue;
    for (const refineIntrinsics of [false, true]) {
      const features = await extractFeatures(recording, { refineIntrinsics });
      const result = solveFeatures(features);
      const { scores } = holdOut(features, result);
      if (!scores) continue;
      rows.push({
        recording: refineIntrinsics ? "the same, refined" : basename(folder),
        ...cellsOf(scores),
        verdict: result.verdict.level,
      });
    }
  }
  return rows;
}
