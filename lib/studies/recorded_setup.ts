/** A simulated twin of a recorded rig, for trying poses that have not been recorded. */
import { StageError } from "../errors.ts";
import { extent, median, minBy } from "../estimation/statistics.ts";
import { compose, identity, invert } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import { filterPoints } from "../lidar/cloud.ts";
import { outlineSize } from "../methods/board/camera_board.ts";
import type { PosedBoard } from "../targets/chessboard/sighting.ts";
import { chooseFrames } from "../recording/estimate.ts";
import { apexOf } from "../methods/pyramid/apex.ts";
import { cloudSource, type Recording } from "../recording/recording.ts";
import { weighCorners } from "../fitting/target_fit.ts";
import { setupFor } from "./designs.ts";
import type { BeamPattern } from "../simulation/lidar.ts";
import type { Setup } from "../simulation/setup.ts";
import type { AnyFeatures } from "../calibrate.ts";
import type { Result } from "../quality/result.ts";

/** What the frames show of the target and of the noise. */
interface Measured {
  readonly distances: readonly number[];
  readonly boards: readonly PosedBoard[];
  readonly rangeNoises: readonly number[];
  readonly target?: Setup["target"];
}

function measure(features: Exclude<AnyFeatures, { kind: "road" }>, result: Result): Measured {
  switch (features.kind) {
    case "board":
    case "planar board": {
      const boards = features.frames.map(({ seen }) => seen);
      const whole = minBy(boards, ({ corners }) => -corners.points.length)!;
      return {
        boards,
        distances: boards.map(({ cameraFromBoard }) => norm(cameraFromBoard.translation)),
        rangeNoises: features.frames.map(({ candidates: [first] }) =>
          ("surface" in first ? first.surface : first).rangeNoise
        ),
        target: { innerCorners: whole.pattern.size, boardSize: outlineSize(whole) },
      };
    }
    case "stripe": {
      const scanned = features.frames.flatMap((frame) =>
        "pixel" in frame ? [] : frame.scanned.slice(0, 1)
      );
      return {
        boards: [],
        distances: scanned.map(({ edges }) => norm(edges[0])),
        rangeNoises: scanned.map(({ line }) => line.rangeNoise),
      };
    }
    case "trihedron":
      return {
        boards: features.frames.flatMap(({ seen }) => seen.walls),
        distances: features.frames.map(({ seen }) =>
          Math.hypot(
            ...compose(invert(seen.cameraFromCorner), result.cameraFromLidar).translation.slice(
              0,
              2,
            ),
          )
        ),
        rangeNoises: features.frames.flatMap(({ candidates }) =>
          candidates[0].map(({ rangeNoise }) => rangeNoise)
        ),
      };
    case "pyramid": {
      // A pyramid of the usual shape whose chessboards reach as far.
      const side = median(features.frames.map(({ seen }) => seen.reach)) / 0.62;
      return {
        boards: features.frames.flatMap(({ seen }) => seen.faces),
        distances: features.frames.map(({ seen }) => norm(apexOf(seen.planes))),
        rangeNoises: features.frames.flatMap(({ candidates }) =>
          candidates[0].faces.map(({ rangeNoise }) => rangeNoise)
        ),
        target: { pyramidSize: [side, 0.4 * side] },
      };
    }
  }
}

/**
 * The recording's camera, mounting, target and noise, with the beams of one of its scans. The target
 * counts as reachable from somewhat nearer than it was held to somewhat farther.
 */
export async function setupOf(
  recording: Recording,
  { features, result }: { features: AnyFeatures; result: Result },
): Promise<Setup> {
  if (features.kind === "road") {
    throw new StageError(
      "planning",
      "the road method has no target to place; its verdict says what to record",
    );
  }
  const used = result.frames.filter((frame) => frame.used && frame.index < recording.frames.length)
    .map(({ index }) => index);
  if (used.length === 0) {
    throw new StageError(
      "planning",
      "clicked pairs do not show the LiDAR's beams; record a frame with a scan",
    );
  }
  const usual = setupFor(features.kind);
  const { camera, cameraFromLidar, dummyCameraFromLidar } = result;
  const { distances, boards, rangeNoises, target } = measure(
    chooseFrames(features, { frames: used }),
    result,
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
  const dummyCamera = features.kind === "trihedron" ? features.dummyCamera : undefined;
  const given = Object.entries(recording.target).filter(([, value]) => value !== undefined);
  return {
    kind: features.kind,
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
