/** A simulated twin of a recorded rig, for trying poses that have not been recorded. */
import { StageError } from "../errors.ts";
import { extent, median } from "../estimation/statistics.ts";
import { weighCorners } from "../fitting/target_fit.ts";
import { compose, identity, invert } from "../geometry/transform.ts";
import { filterPoints } from "../lidar/cloud.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { Result } from "../quality/result.ts";
import { chooseFrames } from "../recording/estimate.ts";
import { cloudSource, type Recording } from "../recording/recording.ts";
import type { BeamPattern } from "../simulation/lidar.ts";
import type { Setup } from "../simulation/setup.ts";
import { designOf } from "./registry.ts";

/**
 * The recording's camera, mounting, target and noise, with the beams of one of its scans. The target
 * counts as reachable from somewhat nearer than it was held to somewhat farther.
 */
export async function setupOf(
  recording: Recording,
  { features, result }: { features: MethodFeatures; result: Result },
): Promise<Setup> {
  const design = designOf(features.kind);
  const used = result.frames.filter((frame) => frame.used && frame.index < recording.frames.length)
    .map(({ index }) => index);
  if (used.length === 0) {
    throw new StageError(
      "planning",
      "clicked pairs do not show the LiDAR's beams; record a frame with a scan",
    );
  }
  const usual = design.setup;
  const { camera, cameraFromLidar, dummyCameraFromLidar } = result;
  const { distances, boards, rangeNoises, target, dummyCamera } = design.measure(
    chooseFrames(features, { frames: used }),
    cameraFromLidar,
  );
  const [near, far] = extent(distances);
  const pattern: BeamPattern = recording.frames[used[0]].range && recording.lidar
    ? { kind: "flash", image: recording.lidar }
    : {
      kind: "recorded",
      cloud: filterPoints(
        await cloudSource(recording, used[0]).load(),
        (x, y, z) => x * x + y * y + z * z > 0,
      ),
    };
  const given = Object.entries(recording.target).filter(([, value]) => value !== undefined);
  return {
    kind: usual.kind,
    camera,
    cameraFromLidar,
    lidar: { ...usual.lidar, pattern, rangeNoise: median(rangeNoises) },
    dummy: dummyCamera && dummyCameraFromLidar && {
      camera: dummyCamera,
      dummyFromCamera: compose(
        compose(identity<"camera", "dummy">(), dummyCameraFromLidar),
        invert(cameraFromLidar),
      ),
    },
    target: { ...usual.target, ...Object.fromEntries(given), ...target },
    pixelNoise: boards.length > 0
      ? median(boards.map((board) => weighCorners(board).sigma))
      : usual.pixelNoise,
    distances: [0.75 * near, 1.3 * far],
  };
}
