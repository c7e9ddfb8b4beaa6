/** Recordings spoiled the ways that users spoil them, run from raw images and scans: does the verdict notice? */
import { calibrate } from "../calibrate.ts";
import { BoresightError, InputError } from "../errors.ts";
import { mahalanobisSquared } from "../estimation/covariance.ts";
import { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { moveLens } from "../geometry/lens.ts";
import { apply } from "../geometry/matrix3.ts";
import { rotationFromVector } from "../geometry/rotation.ts";
import { poseDelta, type PoseError, poseError } from "../geometry/transform.ts";
import { addScaled, normalize } from "../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf } from "../lidar/cloud.ts";
import type { Result } from "../quality/result.ts";
import type { Level } from "../recording/estimate.ts";
import {
  type Frame,
  inMemory,
  mapSource,
  type MethodName,
  type Recording,
  type Source,
} from "../recording/recording.ts";
import type { Simulation } from "../simulation/rig.ts";
import { SCENE_MISTAKES, type SceneMistake } from "./design.ts";
import { STUDIES, studiesOf } from "./registry.ts";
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
  "principal point off",
  "per-laser errors",
  "repeated poses",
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

/** As a share of the image's width. */
const CENTRE_ERROR = 0.015;
/** The σ of a badly calibrated LiDAR's lasers: of the range in metres, and of the azimuth in radians. */
const LASER_ERRORS = { range: 0.02, azimuth: 0.003 };

function withLaserErrors(cloud: PointCloud, sign: number): PointCloud {
  const errors = indices(256).map((ring) => {
    const random = new Random(ring);
    return {
      range: sign * random.normal(LASER_ERRORS.range),
      turn: rotationFromVector([0, 0, sign * random.normal(LASER_ERRORS.azimuth)]),
    };
  });
  const moved = pointsOf(cloud).map((point, i) => {
    const { range, turn } = errors[(cloud.ring?.[i] ?? 0) % errors.length];
    return apply(turn, addScaled(point, normalize(point), range));
  });
  return { ...cloud, positions: cloudFromPoints(moved).positions };
}

/**
 * A recording with one mistake in it; nothing if it has no such thing to get wrong. `sign` is the
 * mistake's. Spoiled intrinsics come without `sigma`, as from somebody who does not know how good they are.
 */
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
            sigma: undefined,
            fx: camera.fx * (1 + 0.06 * sign),
            fy: camera.fy * (1 + 0.06 * sign),
          },
        };
    case "another lens's distortion":
      return camera &&
        { ...recording, camera: moveLens({ ...camera, sigma: undefined }, ["k1"], [0.12 * sign]) };
    case "principal point off":
      return camera &&
        {
          ...recording,
          camera: {
            ...camera,
            sigma: undefined,
            cx: camera.cx + sign * CENTRE_ERROR * camera.width,
          },
        };
    case "per-laser errors":
      return frames[0]?.cloud &&
        {
          ...recording,
          frames: frames.map((frame) => ({
            ...frame,
            cloud: frame.cloud && mapSource(frame.cloud, (cloud) => withLaserErrors(cloud, sign)),
          })),
        };
    case "repeated poses":
      return {
        ...recording,
        frames: frames.map((_, k) => frames[k % Math.ceil(frames.length / 3)]),
      };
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
  readonly method: MethodName;
  readonly spoiler: Spoiler | SceneMistake;
  /** `none` if it was refused with a message. */
  readonly level: Level | "none";
  readonly error?: PoseError;
  /** The truth's squared Mahalanobis distance under the stated covariance. */
  readonly distance?: number;
  readonly reasons: readonly string[];
}

function simulate(
  method: MethodName,
  random: Random,
  mistake?: SceneMistake,
): Simulation | undefined {
  const randomRig = studiesOf(method)?.randomRig;
  if (!randomRig) throw new InputError(method, "has no simulated scene");
  return randomRig(random, mistake);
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
    readonly methods?: readonly MethodName[];
    readonly run?: (recording: Recording) => Promise<Result>;
  },
): Promise<SpoiledTrial[]> {
  const {
    methods = STUDIES.flatMap(({ kind, randomRig }) => randomRig ? [kind] : []),
    run = calibrate,
  } = options;
  return runStudy("Spoiled recordings", async (random, trial) => {
    const method = methods[trial % methods.length];
    const rows: SpoiledTrial[] = [];
    const judge = async (
      spoiler: SpoiledTrial["spoiler"],
      { recording, truth }: Simulation,
    ): Promise<void> => {
      try {
        const { verdict, cameraFromLidar, covariance } = await run(recording);
        rows.push({
          method,
          spoiler,
          ...verdict,
          error: poseError(cameraFromLidar, truth),
          distance: mahalanobisSquared(covariance, poseDelta(cameraFromLidar, truth)),
        });
      } catch (error) {
        if (!(error instanceof BoresightError)) throw error;
        rows.push({ method, spoiler, level: "none", reasons: [error.message] });
      }
    };
    const { recording, truth } = simulate(method, random)!;
    const raw = await cast(recording);
    for (const spoiler of SPOILERS) {
      const spoiled = spoil(raw, spoiler, { sign: random.uniform() < 0.5 ? -1 : 1 });
      if (spoiled) await judge(spoiler, { recording: spoiled, truth });
    }
    for (const mistake of SCENE_MISTAKES) {
      const simulation = simulate(method, random, mistake);
      if (simulation) await judge(mistake, simulation);
    }
    return rows;
  }, options);
}

/** The 99.9 % point of χ² with six degrees of freedom. */
const REGION_999 = 22.458;
/** What a `good` result must never be off by. */
const FAR = { rotation: radians(1), translation: 0.05 };

/**
 * One row per spoiler. A `good` or `weak` result is wrong if the truth lies outside its own 99.9 %
 * region. Any result is far if it is more than 1° or 5 cm off.
 */
export function summariseSpoiled(
  trials: readonly SpoiledTrial[],
): Record<string, string | number>[] {
  const isWrong = ({ level, distance = 0 }: SpoiledTrial): boolean =>
    level !== "bad" && distance > REGION_999;
  const isFar = ({ error }: SpoiledTrial): boolean =>
    !!error && (error.rotation > FAR.rotation || error.translation > FAR.translation);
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
        far: own.filter(isFar).length,
        "far and good": own.filter((one) => isFar(one) && one.level === "good").length,
      };
    },
  );
}
