/** What every method gives, before it is assessed. */
import { BoresightError } from "../errors.ts";
import type { Camera } from "../geometry/camera.ts";
import type { CameraFromLidar, Transform } from "../geometry/transform.ts";
import type { LensEstimate } from "../vision/intrinsics.ts";
import type { FrameFailure, InitialGuess, Method } from "./recording.ts";

/** `paper` follows the publication; `best` is the most accurate estimator on the same inputs. */
export type Variant = "best" | "paper";

export type Level = "good" | "weak" | "bad";

/** Something that the user should know, and the best verdict that it still allows. */
export interface Finding {
  readonly level: Level;
  readonly reason: string;
}

export interface FrameReport {
  readonly index: number;
  readonly used: boolean;
  /** For a frame left out: the stage, then the cause. */
  readonly reason: string;
}

export interface Estimate {
  readonly method: Method;
  readonly variant: Variant;
  readonly cameraFromLidar: CameraFromLidar;
  readonly camera: Camera;
  /** Which of the intrinsics were estimated, if any. */
  readonly lens?: LensEstimate;
  /** For `trihedron`: the pose for the infrared camera. */
  readonly dummyCameraFromLidar?: Transform<"dummy", "lidar">;
  /** 6×6 over (ω, δt), where the true pose is `exp(ω) R`, `t + δt`. */
  readonly covariance: number[][];
  readonly frames: readonly FrameReport[];
  readonly findings: readonly Finding[];
}

/** No frame could be used. The message lists each one with its stage and cause. */
export class NoResultError extends BoresightError {
  override name = "NoResultError";

  constructor(readonly failures: readonly FrameFailure[]) {
    super(
      ["no frame could be used", ...reportFrames([], failures).map(describeFrame)].join("\n  "),
    );
  }
}

export function describeFrame({ index, reason }: FrameReport): string {
  return `frame ${index}: ${reason}`;
}

/** One report per frame tried, in order. */
export function reportFrames(
  used: readonly { index: number; reason: string }[],
  failures: readonly FrameFailure[],
): FrameReport[] {
  return [
    ...used.map(({ index, reason }) => ({ index, used: true, reason })),
    ...failures.map(({ index, stage, reason }) => ({
      index,
      used: false,
      reason: `${stage}: ${reason}`,
    })),
  ].sort((a, b) => a.index - b.index);
}

/** The options that all methods' solvers share. */
export interface SolveOptions {
  /** Default `best`. */
  readonly variant?: Variant;
  /** The indices of the frames to use. Default: all that were extracted. */
  readonly frames?: readonly number[];
}

/** What every method extracts. It is plain data, so it can be kept and solved again. */
export interface Features<Found extends { readonly index: number }> {
  readonly camera: Camera;
  readonly initial?: InitialGuess;
  readonly frames: readonly Found[];
  readonly failures: readonly FrameFailure[];
}

/** The features of the chosen frames alone. Fails if none of them was usable. */
export function chooseFrames<All extends Features<{ readonly index: number }>>(
  features: All,
  { frames: chosen }: SolveOptions,
): All {
  const isChosen = ({ index }: { index: number }): boolean => chosen?.includes(index) ?? true;
  const frames = features.frames.filter(isChosen);
  const failures = features.failures.filter(isChosen);
  if (frames.length === 0) throw new NoResultError(failures);
  return { ...features, frames, failures };
}

/** A failure for each frame that has no pair. `why` also gets the frame's place in `frames`. */
export function unmatchedFrames<Found extends { readonly index: number }>(
  frames: readonly Found[],
  pairs: readonly { readonly index: number }[],
  why: (frame: Found, place: number) => string,
): FrameFailure[] {
  return frames.flatMap((frame, place) =>
    pairs.some(({ index }) => index === frame.index)
      ? []
      : [{ index: frame.index, stage: "matching", reason: why(frame, place) }]
  );
}
