/** The figures in which a user changes a recording: the frame browser and the pair picker. */
import type { CalibrateOptions } from "../calibrate.ts";
import type { Camera } from "../geometry/camera.ts";
import type { Vec3 } from "../geometry/vector.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { FrameReport } from "../recording/estimate.ts";
import type { Calibration } from "../recording/fusion.ts";
import type { Frame, PointPixelPair, Recording } from "../recording/recording.ts";
import type { Card, PackedImage } from "./pieces.ts";

/** A cloud as a page stores it. */
export interface PackedCloud extends Omit<PointCloud, "positions"> {
  readonly positions: Float32Array;
}

export interface BrowsedFrame extends Pick<Frame, "skip" | "crop" | "lanes" | "trace"> {
  /** Its image's file name. */
  readonly name: string;
  /** Absent if its files cannot be read. */
  readonly data?: { readonly image: PackedImage; readonly cloud: PackedCloud };
  /** Whether `data` is complete, so that the page can search it again. */
  readonly isWhole: boolean;
  /** The target's faces as the camera places them, in its frame. */
  readonly outlines: readonly (readonly Vec3[])[];
}

/** What the page needs to solve a recording again. */
export interface Browsed {
  readonly recording: Pick<Recording, "method" | "target" | "initial">;
  readonly camera: Camera;
  readonly frames: readonly BrowsedFrame[];
  /** Absent if they are too large for a page. */
  readonly features?: MethodFeatures;
  readonly options: CalibrateOptions;
}

export interface FrameFate extends FrameReport {
  /** With its unit. */
  readonly residual?: string;
  /** The returns that were taken for the target. */
  readonly found?: Float32Array;
}

/** A recording solved under some edits. */
export interface Review {
  readonly card: Card;
  readonly calibration?: Calibration;
  readonly frames: readonly FrameFate[];
}

export interface FrameBrowser {
  readonly figure: "frames";
  readonly title: string;
  readonly browsed: Browsed;
  readonly first: Review;
  /** The content of its `recording.json`, if it has one. */
  readonly stored?: { readonly frames?: readonly object[] };
}

export interface PairPicker {
  readonly figure: "pairs";
  readonly title: string;
  readonly camera: Camera;
  readonly image: PackedImage;
  readonly cloud: PackedCloud;
  readonly pairs: readonly PointPixelPair[];
  /** Here each pair is a frame. */
  readonly first: Review;
}

export function packCloud({ positions, ...rest }: PointCloud): PackedCloud {
  return { ...rest, positions: new Float32Array(positions) };
}

export function unpackCloud({ positions, ...rest }: PackedCloud): PointCloud {
  return { ...rest, positions: new Float64Array(positions) };
}

/** Each frame's fate, for viewers that run no scripts. */
export function fateRows({ frames }: Review): Record<string, unknown>[] {
  return frames.map(({ index, used, residual, reason }) => ({
    index,
    used: used ? "yes" : "NO",
    residual,
    reason,
  }));
}
