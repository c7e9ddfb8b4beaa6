/** The figures of `docs/rigs.md`. */
import { join } from "node:path";
import { calibrate } from "../../lib/calibrate.ts";
import { fromMatrix, type MatrixRows, poseError } from "../../lib/geometry/transform.ts";
import { openRecording, saveRecording } from "../../lib/io/stored/recording.ts";
import type { Result } from "../../lib/quality/result.ts";
import { formatPoseError } from "../../lib/quality/summary.ts";
import type { Recording } from "../../lib/recording/recording.ts";
import { type SensorPose, unframed } from "../../lib/recording/sensors.ts";
import { simulateRigRecording, truePose } from "../../lib/studies/board/rig_scene.ts";
import { FOUR_WAYS } from "../../lib/studies/board/rig_study.ts";

type Row = Record<string, string | number>;

/** Writes a simulated recording to files, and calibrates from those. */
export async function fromFiles(recording: Recording): Promise<Result> {
  const folder = await Deno.makeTempDir();
  try {
    await saveRecording(recording, folder, { imageFormat: "jpeg" });
    return await calibrate(await openRecording(folder));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

async function simulatedRig(): Promise<Row> {
  const { recording, rig } = simulateRigRecording({ rig: FOUR_WAYS, posesPerCamera: 5 });
  const { pairs = [], verdict } = await fromFiles(recording);
  const errors = pairs.map((pair) => poseError(pair.pose, truePose(rig, pair)));
  const [rotation, translation] = (["rotation", "translation"] as const).map((part) =>
    Math.max(...errors.map((error) => error[part]))
  );
  return {
    recording: "simulated: four cameras, two LiDARs",
    pose: `the worst of ${pairs.length}`,
    miss: formatPoseError({ rotation, translation }),
    verdict: verdict.level,
  };
}

async function recordedRig(copy: string, name: string): Promise<Row[]> {
  const folder = join(copy, "recordings", name);
  const { cameras = {}, pairs = [], verdict } = await calibrate(await openRecording(folder));
  const reference = JSON.parse(await Deno.readTextFile(join(folder, "reference.json")));
  const row = (pose: string, own: SensorPose, rows: MatrixRows): Row => ({
    recording: name,
    pose,
    miss: formatPoseError(poseError(own, fromMatrix(rows))),
    verdict: verdict.level,
  });
  return reference.rightFromLeft
    ? [row("right from left", pairs.at(-1)!.pose, reference.rightFromLeft)]
    : Object.entries(cameras).map(([camera, own]) =>
      row(camera, unframed(own.cameraFromLidar), reference.cameras[camera])
    );
}

export async function rigRows(): Promise<Row[]> {
  const copy = Deno.env.get("BORESIGHT_TEST_DATA");
  const rows = [await simulatedRig()];
  for (const name of copy ? ["rig-stereo", "board-large-plate/two-cameras"] : []) {
    rows.push(...await recordedRig(copy!, name));
  }
  return rows;
}
