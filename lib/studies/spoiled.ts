/** Recordings spoiled the ways that users spoil them, run from raw images and scans: does the verdict notice? */
import { calibrate } from "../calibrate.ts";
import { BoresightError, InputError } from "../errors.ts";
import type { Random } from "../estimation/random.ts";
import { radians } from "../geometry/angle.ts";
import { moveLens } from "../geometry/lens.ts";
import { type PoseError, poseError } from "../geometry/transform.ts";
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
  readonly method: MethodName;
  readonly spoiler: Spoiler | "too little variety";
  /** `none` if it was refused with a message. */
  readonly level: Level | "none";
  readonly error?: PoseError;
  readonly reasons: readonly string[];
}

/** A random rig before a method's scene, with its camera known. */
function simulate(method: MethodName, random: Random, isVaried: boolean): Simulation | undefined {
  const { randomRig, design } = studiesOf(method) ?? {};
  if (!randomRig) throw new InputError(method, "has no simulated scene");
  const simulation = randomRig(random, isVaried);
  if (!simulation || !design) return simulation;
  return { ...simulation, recording: { ...simulation.recording, camera: design.setup.camera } };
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
        const { verdict, cameraFromLidar } = await run(recording);
        rows.push({ method, spoiler, ...verdict, error: poseError(cameraFromLidar, truth) });
      } catch (error) {
        if (!(error instanceof BoresightError)) throw error;
        rows.push({ method, spoiler, level: "none", reasons: [error.message] });
      }
    };
    const { recording, truth } = simulate(method, random, true)!;
    const raw = await cast(recording);
    for (const spoiler of SPOILERS) {
      const spoiled = spoil(raw, spoiler, { sign: random.uniform() < 0.5 ? -1 : 1 });
      if (spoiled) await judge(spoiler, { recording: spoiled, truth });
    }
    const monotonous = simulate(method, random, false);
    if (monotonous) await judge("too little variety", monotonous);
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
