/** What every method takes: sensor descriptions, and frames that load when asked. */
import { BoresightError, InputError, StageError } from "../errors.ts";
import type { Camera } from "../geometry/camera.ts";
import type { CameraFromLidar } from "../geometry/transform.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import type { Image } from "../vision/image.ts";

export const METHODS = ["board", "stripe", "trihedron", "road", "pyramid"] as const;
export type Method = "board" | "stripe" | "trihedron" | "road" | "pyramid";

/** Lengths are in metres. Each method needs its own few of these. */
export interface Target {
  /** Where four squares meet: across, down. */
  readonly innerCorners?: Vec2;
  readonly squareSize?: number;
  /** The outer size of a board whose pattern is centred on it. */
  readonly boardSize?: Vec2;
  readonly stripeSize?: Vec2;
  readonly floorOffset?: number;
}

/** A rough idea of the mounting. */
export interface InitialGuess {
  readonly cameraFromLidar?: CameraFromLidar;
  readonly translation?: Vec3;
}

/** One sensor's data in one frame. Nothing is kept, so a long recording costs no memory. */
export interface Source<Data> {
  /** For messages: usually the file's path. */
  readonly name: string;
  load(): Promise<Data>;
}

export interface Frame {
  readonly image: Source<Image>;
  readonly cloud?: Source<PointCloud>;
}

export interface Recording {
  /** For messages: usually the folder's path. */
  readonly name: string;
  readonly method: Method;
  readonly camera?: Camera;
  readonly target: Target;
  readonly initial?: InitialGuess;
  readonly frames: readonly Frame[];
}

/** How far a long piece of work has come. */
export interface Progress {
  readonly task: string;
  readonly done: number;
  readonly total: number;
}

/** The options that all methods' extraction shares. */
export interface FrameOptions {
  /** The indices of the frames to use. Default: all. */
  readonly frames?: readonly number[];
  /** Default 1. */
  readonly seed?: number;
  readonly onProgress?: (progress: Progress) => void | Promise<void>;
}

/** Why a frame dropped out. */
export interface FrameFailure {
  readonly index: number;
  /** `read` if a file could not be used. */
  readonly stage: string;
  readonly reason: string;
}

export function inMemory<Data>(name: string, data: Data): Source<Data> {
  return { name, load: () => Promise.resolve(data) };
}

/** The image and the cloud of one frame. */
export async function loadFrame(
  recording: Recording,
  index: number,
): Promise<{ image: Image; cloud: PointCloud }> {
  const frame = recording.frames[chosenFrames(recording, { frames: [index] })[0]];
  if (!frame.cloud) throw new InputError(recording.name, `frame ${index} has no cloud`);
  const [image, cloud] = await Promise.all([frame.image.load(), frame.cloud.load()]);
  return { image, cloud };
}

/** The chosen frames' indices, checked against the recording. */
export function chosenFrames(recording: Recording, { frames }: FrameOptions): number[] {
  const count = recording.frames.length;
  const wrong = frames?.find((index) => !Number.isInteger(index) || index < 0 || index >= count);
  if (wrong !== undefined) {
    throw new InputError(recording.name, `has frames 0 to ${count - 1}, and no frame ${wrong}`);
  }
  return frames ? [...new Set(frames)] : recording.frames.map((_, index) => index);
}

/** Loads a frame's image, which must be of the size that the intrinsics were made for. */
export async function loadImage(source: Source<Image>, camera: Camera): Promise<Image> {
  const image = await source.load();
  if (image.width === camera.width && image.height === camera.height) return image;
  throw new InputError(
    source.name,
    `is ${image.width}×${image.height} pixels, but the camera is ${camera.width}×${camera.height}`,
  );
}

/**
 * Runs a stage on each frame, loading the next while one is processed. A frame that fails for a
 * reason of its own is noted with the name of its source, and the others go on.
 */
export async function forEachFrame<Data, Found>(
  frames: readonly number[],
  stage: {
    task: string;
    source(index: number): Source<Data>;
    extract(data: Data, index: number): Found;
  },
  { onProgress }: FrameOptions,
): Promise<{ found: Map<number, Found>; failures: FrameFailure[] }> {
  const found = new Map<number, Found>(), failures: FrameFailure[] = [];
  const start = (position: number): Promise<Data> | undefined => {
    const loading = position < frames.length ? stage.source(frames[position]).load() : undefined;
    loading?.catch(() => {}); // Its failure is handled when its turn comes.
    return loading;
  };
  let next = start(0);
  for (const [position, index] of frames.entries()) {
    await onProgress?.({ task: stage.task, done: position, total: frames.length });
    const loading = next!;
    next = start(position + 1);
    try {
      found.set(index, stage.extract(await loading, index));
    } catch (error) {
      if (!(error instanceof BoresightError)) throw error;
      failures.push(
        error instanceof StageError
          ? { index, stage: error.stage, reason: `${stage.source(index).name}: ${error.problem}` }
          : { index, stage: "read", reason: error.message },
      );
    }
  }
  await onProgress?.({ task: stage.task, done: frames.length, total: frames.length });
  return { found, failures };
}
