/** The one frame that a notebook looks at closely, or why it failed. */
import { InputError, StageError } from "../errors.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import type { Match, MethodFeatures } from "../methods/method.ts";
import { checkFrames, loadFrame, type Recording } from "../recording/recording.ts";
import type { Image } from "../vision/image.ts";
import { attempt } from "./cards.ts";
import type { Card } from "./figure.ts";

export interface LoadedFrame {
  readonly image: Image;
  readonly cloud: PointCloud;
}

type Drawn<Value> = Promise<Value | Card>;

/** Each function gives what `draw` makes of the frame, or a card that says why the frame did not get so far. */
export interface ShownFrame {
  /** Its image and its cloud. */
  raw<Value>(draw: (frame: LoadedFrame) => Value | Promise<Value>): Drawn<Value>;
  /** What extraction found in it. */
  found<All extends MethodFeatures, Value>(
    features: All,
    draw: (found: All["frames"][number], frame: LoadedFrame) => Value | Promise<Value>,
  ): Drawn<Value>;
  /** Its pair in a match. */
  paired<Matched extends Match, Value>(
    stages: { features: MethodFeatures; match: Matched },
    draw: (pair: Matched["pairs"][number], frame: LoadedFrame) => Value | Promise<Value>,
  ): Drawn<Value>;
}

/**
 * Loads a frame for drawing. A frame that failed is never drawn with another's detections.
 *
 * ```ts
 * import { exampleFolder, extractBoardFeatures, openRecording } from "boresight";
 * import { boardCandidatesView, shownFrame } from "boresight";
 *
 * const recording = await openRecording(exampleFolder("board"));
 * const features = await extractBoardFeatures(recording);
 * const frame = await shownFrame(recording, 2);
 * await frame.found(features, (found, { cloud }) => boardCandidatesView(cloud, found));
 * ```
 */
export async function shownFrame(recording: Recording, index: number): Promise<ShownFrame> {
  if (recording.frames.length > 0) checkFrames(recording, [index]);
  const isOwn = (one: { readonly index: number }): boolean => one.index === index;
  const failed = (note: string): Card => ({
    figure: "card",
    title: `Frame ${index} cannot be shown here`,
    level: "bad",
    notes: [note],
  });
  const loaded = await attempt(() => {
    if (index < recording.frames.length) return loadFrame(recording, index);
    throw new InputError(recording.name, "it is a clicked pair, with no image or scan");
  });
  const raw: ShownFrame["raw"] = async (draw) => {
    if ("figure" in loaded) return failed(loaded.notes!.join(" "));
    try {
      return await draw(loaded);
    } catch (error) {
      // A figure may run a detector again. Any other error is the cell's, not the frame's.
      if (error instanceof StageError) return failed(error.message);
      throw error;
    }
  };
  const found: ShownFrame["found"] = async (features, draw) => {
    const own = features.frames.find(isOwn);
    if (own) return await raw((frame) => draw(own, frame));
    const failure = features.failures.find(isOwn);
    return failed(failure ? `${failure.stage}: ${failure.reason}` : "It was left out.");
  };
  return {
    raw,
    found,
    paired: ({ features, match }, draw) =>
      found(features, async (_, frame) => {
        const pair = match.pairs.find(isOwn);
        if (pair) return await draw(pair, frame);
        return failed(`matching: ${match.failures?.find(isOwn)?.reason ?? "it has no pair"}`);
      }),
  };
}
