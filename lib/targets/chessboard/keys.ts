/** The keys that describe a chessboard, on whichever target it is. */
import type { TargetKey } from "../target_type.ts";

export const INNER_CORNERS: TargetKey = {
  name: "innerCorners",
  kind: "counts",
  flag: "corners 8,7",
  help: "inner corners across and down, where four squares meet",
};

export const SQUARE_SIZE: TargetKey = {
  name: "squareSize",
  kind: "length",
  flag: "square M",
  help: "the side of a square, in metres",
  question: "the side of a square",
};
