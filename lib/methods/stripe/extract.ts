/** From a recording's raw images and scans to the stripe in each frame. */
import { InputError } from "../../errors.ts";
import { forEachFrame, offload } from "../../recording/each_frame.ts";
import type { Features } from "../../recording/estimate.ts";
import {
  bothSources,
  chosenFrames,
  type FrameOptions,
  imageSource,
  type Recording,
  type ScanPixelPair,
  scanSource,
} from "../../recording/recording.ts";
import { findImageStripes, type ImageStripe } from "../../targets/stripe/image_stripes.ts";
import { toGray } from "../../vision/image.ts";
import { findScanStripes, type ScanStripe } from "./scan_stripes.ts";

/** Which candidates are the stripe is settled by all frames together. */
export interface StripeFrame {
  readonly index: number;
  readonly seen: readonly ImageStripe[];
  readonly scanned: readonly ScanStripe[];
}

/** A clicked pair counts as a frame. Pairs are numbered on from the recording's frames. */
export interface ClickedFrame extends ScanPixelPair {
  readonly index: number;
}

export interface StripeFeatures extends Features<StripeFrame | ClickedFrame> {
  readonly kind?: "stripe";
}

/** Finds the stripe's candidates in every image and scan. */
export async function extractStripeFeatures(
  recording: Recording,
  options: FrameOptions = {},
): Promise<StripeFeatures> {
  const { name, camera, initial, frames, pairs = [], target: { stripeSize } } = recording;
  if (!camera) throw new InputError(name, "the stripe method needs the intrinsics in camera");
  const chosen = chosenFrames(recording, options);
  const { found, failures } = await forEachFrame(chosen.filter((index) => index < frames.length), {
    task: "Finding the stripe",
    source: (index) =>
      bothSources(imageSource(frames[index].image, camera), scanSource(recording, index)),
    extract: async ([image, scan], index): Promise<StripeFrame> => ({
      index,
      scanned: findScanStripes(scan, stripeSize && Math.min(...stripeSize)),
      seen:
        (await offload(options, findImageStripes, toGray(image), { camera, stripeSize })).stripes,
    }),
  }, options);
  const clicked = chosen.filter((index) => index >= frames.length).map((index) => ({
    index,
    ...pairs[index - frames.length],
  }));
  return { kind: "stripe", camera, initial, frames: [...found.values(), ...clicked], failures };
}
