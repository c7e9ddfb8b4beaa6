/** What `init` can be told, and how it asks for the rest. */
import { InputError } from "../../errors.ts";
import type { FlashLidar } from "../../lidar/range_image.ts";
import type { FrameOptions, MethodName, Recording, Target } from "../../recording/recording.ts";
import { quote } from "../text/text.ts";

export interface InitOptions extends Pick<FrameOptions, "onProgress"> {
  /** Default: judged from the chessboards in the images and from the kind of LiDAR. */
  readonly method?: MethodName;
  readonly target?: Target;
  /** A file of intrinsics. Default: the one in the folder, or the bag's CameraInfo. */
  readonly camera?: string;
  /** The camera's topic, or a part of its files' paths. Default: the only one. */
  readonly images?: string;
  /** The same for the LiDAR. */
  readonly lidar?: string;
  /** The same for an infrared camera that sees the beam's trace. In a folder, default `infrared`. */
  readonly infrared?: string;
  /** For range images: the `lidar` block. */
  readonly flash?: FlashLidar;
  /** The most seconds between an image and its scan. Default 0.15. */
  readonly maxGap?: number;
  /** The most frames to take from a bag. Default 60. */
  readonly maxFrames?: number;
  /** Where a bag's frames are written. Default: a folder beside it. */
  readonly out?: string;
  /** Replace a folder's `recording.json`. */
  readonly overwrite?: boolean;
  /** Puts a question to the user. Without it, or without an answer, what is missing is an error. */
  readonly ask?: (question: string) => string | null;
}

/** Frames that were found, with what was decided on the way in words. */
export interface Found extends Pick<Recording, "frames" | "camera" | "dummyCamera"> {
  readonly notes: readonly string[];
}

export const MAX_GAP = 0.15;

/** The one candidate, or the one that the user names. */
export function chooseOne(
  candidates: readonly string[],
  { what, flag, given, source, ask }: {
    what: string;
    flag: string;
    given?: string;
    source: string;
    ask?: InitOptions["ask"];
  },
): string {
  if (given === undefined && candidates.length === 1) return candidates[0];
  if (candidates.length === 0) throw new InputError(source, `has no ${what}`);
  const list = candidates.join(", ");
  const answer = given ?? ask?.(`Which ${what}: ${list}?`)?.trim();
  const exact = candidates.filter((one) => one === answer);
  const matches = exact.length > 0
    ? exact
    : candidates.filter((one) => answer && one.includes(answer));
  if (matches.length === 1) return matches[0];
  throw new InputError(
    source,
    `${
      answer ? `${quote(answer)} does not name one ${what}` : `has more than one ${what}`
    }; choose with ${flag} among ${list}`,
  );
}
