/** Recordings spoiled the ways that users spoil them, run from raw images and scans: does the verdict notice? */
import { BoresightError } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { moveLens } from "../geometry/lens.ts";
import { rotationFromVector } from "../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  perturb,
  type PoseError,
  poseError,
  type Transform,
} from "../geometry/transform.ts";
import { addScaled, normalize } from "../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf } from "../lidar/cloud.ts";
import type { Level } from "../recording/estimate.ts";
import {
  type Frame,
  inMemory,
  mapSource,
  type Method,
  METHODS,
  type Recording,
  type Source,
} from "../recording/recording.ts";
import { calibrate } from "../calibrate.ts";
import type { Result } from "../quality/result.ts";
import { simulateBoardRecording, variedBoardPoses } from "./board/scene.ts";
import { randomPoses, setupFor } from "./designs.ts";
import { simulatePyramidRecording } from "./pyramid/scene.ts";
import type { Simulation } from "../simulation/rig.ts";
import { simulateRoadRecording } from "./road/scene.ts";
import { simulateStripeRecording } from "./stripe/scene.ts";
import { simulateTrihedronRecording } from "./trihedron/scene.ts";
import { runStudy, type StudyOptions } from "./study.ts";

/** The mistakes that `spoil` can make. */
export const SPOILERS = [
  "nothing",
  "squares 5 % off",
  "squares 2 % off",
  "millimetres for metres",
  "squares counted for corners",
  "focal length 6 % off",
  "another lens's distortion",
  "out of step",
  "one frame",
  "ranges 6 cm long",
] as const;

export type Spoiler = typeof SPOILERS[number];

function withLongRanges(
  { lidar }: Recording,
  { cloud, scan, range, ...rest }: Frame,
  offset: number,
): Frame {
  const lengthen = (points: PointCloud): PointCloud => ({
    ...points,
    positions:
      cloudFromPoints(pointsOf(points).map((point) => addScaled(point, normalize(point), offset)))
        .positions,
  });
  return {
    ...rest,
    cloud: cloud && mapSource(cloud, lengthen),
    scan: scan &&
      mapSource(
        scan,
        (beams) => ({ ...beams, ranges: beams.ranges.map((value) => value + offset) }),
      ),
    range: range &&
      mapSource(
        range,
        (image) => ({
          ...image,
          data: image.data.map((value) => value && value + offset / lidar!.rangeScale),
        }),
      ),
  };
}

/** A recording with one mistake in it; nothing if it has no such thing to get wrong. `sign` is the mistake's. */
export function spoil(
  recording: Recording,
  spoiler: Spoiler,
  { sign = 1 }: { sign?: number } = {},
): Recording | undefined {
  const { camera, target, frames } = recording;
  const { squareSize, innerCorners } = target;
  const squares = (factor: number): Recording | undefined =>
    squareSize
      ? { ...recording, target: { ...target, squareSize: factor * squareSize } }
      : undefined;
  switch (spoiler) {
    case "nothing":
      return recording;
    case "squares 5 % off":
      return squares(1 + 0.05 * sign);
    case "squares 2 % off":
      return squares(1 + 0.02 * sign);
    case "millimetres for metres":
      return squares(1000);
    case "squares counted for corners":
      return innerCorners &&
        {
          ...recording,
          target: { ...target, innerCorners: [innerCorners[0] + 1, innerCorners[1] + 1] },
        };
    case "focal length 6 % off":
      return camera &&
        {
          ...recording,
          camera: {
            ...camera,
            fx: camera.fx * (1 + 0.06 * sign),
            fy: camera.fy * (1 + 0.06 * sign),
          },
        };
    case "another lens's distortion":
      return camera && { ...recording, camera: moveLens(camera, ["k1"], [0.12 * sign]) };
    case "out of step":
      return {
        ...recording,
        frames: frames.map(({ image, dummyImage }, k) => ({
          ...frames[(k + 1) % frames.length],
          image,
          dummyImage,
        })),
      };
    case "one frame":
      return { ...recording, frames: frames.slice(0, 1) };
    case "ranges 6 cm long":
      return {
        ...recording,
        frames: frames.map((frame) => withLongRanges(recording, frame, 0.06)),
      };
  }
}

export interface SpoiledTrial {
  readonly method: Method;
  readonly spoiler: Spoiler | "too little variety";
  /** `none` if it was refused with a message. */
  readonly level: Level | "none";
  readonly error?: PoseError;
  readonly reasons: readonly string[];
}

/** A random rig before a method's scene. Without variety, the target hardly moves between frames. */
function simulate(method: Method, random: Random, isVaried: boolean): Simulation {
  const seed = random.integer(1e9);
  const nudge = (pose: CameraFromLidar): CameraFromLidar =>
    perturb(pose, indices(6).map(() => random.normal(0.03)));
  if (method === "road") {
    return simulateRoadRecording({ seed, frames: 10, speed: random.uniform(0, 10) });
  }
  const over: Transform<"lidar", "lidar"> = {
    rotation: rotationFromVector([seed % 3 === 0 && method !== "pyramid" ? Math.PI : 0, 0, 0]),
    translation: [0, 0, 0],
  };
  const setup = setupFor(method, {
    cameraFromLidar: nudge(compose(setupFor(method).cameraFromLidar, over)),
  });
  const count = method === "stripe" ? 24 : method === "board" ? 5 : 4;
  const drawn = method === "board"
    ? variedBoardPoses(count, random)
    : randomPoses(setup, count, random);
  const poses = isVaried
    ? drawn
    : drawn.map(() => perturb(drawn[0], indices(6).map(() => random.normal(0.01))));
  const options = { cameraFromLidar: setup.cameraFromLidar, poses, seed };
  const scenes = {
    board: simulateBoardRecording,
    stripe: simulateStripeRecording,
    trihedron: simulateTrihedronRecording,
    pyramid: simulatePyramidRecording,
  };
  const { recording, truth } = scenes[method](options);
  return { recording: { ...recording, camera: setup.camera }, truth };
}

/** Ray-casts every frame once, for all the spoilers. */
async function cast(recording: Recording): Promise<Recording> {
  const keep = async <Data>(source?: Source<Data>): Promise<Source<Data> | undefined> =>
    source && inMemory(source.name, await source.load());
  const frames: Frame[] = [];
  for (const { image, dummyImage, cloud, scan, range } of recording.frames) {
    frames.push({
      image: (await keep(image))!,
      dummyImage: await keep(dummyImage),
      cloud: await keep(cloud),
      scan: await keep(scan),
      range: await keep(range),
    });
  }
  return { ...recording, frames };
}

/** Each trial is one rig of the next method, under every spoiler. `run` can take a recording through files first. */
export function spoiledStudy(
  options: StudyOptions & {
    readonly methods?: readonly Method[];
    readonly run?: (recording: Recording) => Promise<Result>;
  },
): Promise<SpoiledTrial[]> {
  const { methods = METHODS, run = calibrate } = options;
  return runStudy("Spoiled recordings", async (random, trial) => {
    const method = methods[trial % methods.length];
    const rows: SpoiledTrial[] = [];
    const judge = async (
      spoiler: SpoiledTrial["spoiler"],
      { recording, truth }: Simulation,
    ): Promise<void> => {
      try {
        const { verdict, cameraFromLidar } = await run(recording);
        rows.push({ method, spoiler, ...verdict, error: poseError(cameraFromLidar, truth) });
      } catch (error) {
        if (!(error instanceof BoresightError)) throw error;
        rows.push({ method, spoiler, level: "none", reasons: [error.message] });
      }
    };
    const { recording, truth } = simulate(method, random, true);
    const raw = await cast(recording);
    for (const spoiler of SPOILERS) {
      const spoiled = spoil(raw, spoiler, { sign: random.uniform() < 0.5 ? -1 : 1 });
      if (spoiled) await judge(spoiler, { recording: spoiled, truth });
    }
    if (method !== "road") await judge("too little variety", simulate(method, random, false));
    return rows;
  }, options);
}

/** One row per spoiler. Wrong is more than 1° or 5 cm off. */
export function summariseSpoiled(
  trials: readonly SpoiledTrial[],
): Record<string, string | number>[] {
  const isWrong = ({ error }: SpoiledTrial): boolean =>
    !!error && (error.rotation > radians(1) || error.translation > 0.05);
  return [...Map.groupBy(trials, ({ spoiler }) => spoiler), ["all", trials] as const].map(
    ([spoiler, own]) => {
      const count = (wanted: SpoiledTrial["level"]): number =>
        own.filter(({ level }) => level === wanted).length;
      return {
        spoiler,
        recordings: own.length,
        good: count("good"),
        weak: count("weak"),
        bad: count("bad"),
        refused: count("none"),
        wrong: own.filter(isWrong).length,
        "wrong and good": own.filter((one) => isWrong(one) && one.level === "good").length,
      };
    },
  );
}
