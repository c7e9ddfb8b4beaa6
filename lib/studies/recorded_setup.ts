/** A simulated twin of a recorded rig, for trying poses that have not been recorded. */
import { StageError } from "../errors.ts";
import { extent, median } from "../estimation/statistics.ts";
import { weighCorners } from "../fitting/rig.ts";
import { compose, identity, invert } from "../geometry/transform.ts";
import { filterPoints } from "../lidar/cloud.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { Result } from "../quality/result.ts";
import { chooseFrames } from "../recording/estimate.ts";
import { type Recording, wholeCloudSource } from "../recording/recording.ts";
import type { BeamPattern } from "../simulation/lidar.ts";
import type { Setup } from "../simulation/setup.ts";
import { designOf } from "./registry.ts";

/** The target counts as reachable from these multiples of the nearest and the farthest that it was held. */
const REACH = { nearer: 0.75, farther: 1.3 };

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
  const { distances, poses, boards, rangeNoises, target, dummyCamera } = design.measure(
    chooseFrames(features, { frames: used }),
    cameraFromLidar,
  );
  const [near, far] = extent(distances);
  const pattern: BeamPattern = recording.frames[used[0]].range && recording.lidar
    ? { kind: "flash", image: recording.lidar }
    : {
      kind: "recorded",
      cloud: filterPoints(
        await wholeCloudSource(recording, used[0]).load(),
        (x, y, z) => x * x + y * y + z * z > 0,
      ),
    };
  const given = Object.entries(recording.target).filter(([, value]) => value !== undefined);
  return {
    kind: usual.kind,
    // Estimated intrinsics are no measurement of their own, so their σ is not passed on.
    camera: result.lens ? { ...camera, sigma: undefined } : camera,
    cameraFromLidar,
    lidar: {
      ...usual.lidar,
      ...result.lidar?.rangeWalk && { intensityScale: result.lidar.rangeWalk.bright },
      pattern,
      rangeNoise: median(rangeNoises),
    },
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
    distances: [REACH.nearer * near, REACH.farther * far],
    recorded: { poses, noise: result.noise },
  };
}
