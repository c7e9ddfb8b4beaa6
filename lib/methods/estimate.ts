/** What every method gives, before it is assessed. */
import { BoresightError } from "../errors.ts";
import type { Camera } from "../geometry/camera.ts";
import type { CameraFromLidar } from "../geometry/transform.ts";
import type { FrameFailure, Method } from "./recording.ts";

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
