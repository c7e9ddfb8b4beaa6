/** Two walls that stand on a floor, with a chessboard on each. */
import { InputError } from "../../errors.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import type { Chessboard } from "../../vision/chessboard.ts";
import { INNER_CORNERS, SQUARE_SIZE } from "../chessboard/keys.ts";
import { CUT, mm, rectangle, squares } from "../sheet.ts";
import type { Drawing, TargetDimensions, TargetType } from "../target_type.ts";
import { findWalls } from "./camera_corner.ts";

/**
 * In squares: one square lies below the lowest inner corners, and half a square of white below it.
 */
const MIN_FLOOR_OFFSET = 1.5;

/** How much of each wall an outline shows, in metres. The walls themselves have no set size. */
const SHOWN = 0.9;

function draw(
  { innerCorners = [6, 5], squareSize = 0.08, floorOffset = 0.25 }: TargetDimensions,
): Drawing {
  const [columns, rows] = innerCorners.map((count) => count + 1);
  if (floorOffset < MIN_FLOOR_OFFSET * squareSize) {
    throw new InputError(
      "target.floorOffset",
      `must be at least ${mm(MIN_FLOOR_OFFSET * squareSize)} mm, to leave a white margin`,
    );
  }
  const size: Vec2 = [(columns + 3) * squareSize, rows * squareSize + floorOffset];
  return {
    size,
    shapes: squares([1.5 * squareSize, squareSize], [columns, rows], squareSize) +
      rectangle([0, 0], size, CUT),
    target: { innerCorners, squareSize, floorOffset },
    notes: [
      `${innerCorners.join(" × ")} inner corners, squares of ${mm(squareSize)} mm, lowest row at ${
        mm(floorOffset)
      } mm.`,
      "Print one per wall. Cut on the gray line, and stand it on the floor.",
    ],
  };
}

export const trihedronTarget: TargetType<Chessboard[]> = {
  name: "trihedron",
  keys: [INNER_CORNERS, SQUARE_SIZE, {
    name: "floorOffset",
    kind: "offset",
    flag: "floor-offset M",
    help: "trihedron: the height of the lowest row of inner corners",
    question: "the height of the lowest row of inner corners",
  }],
  chessboards: 2,
  detect: (image, { target }) => findWalls(image, target.innerCorners),
  outline: () =>
    [[SHOWN, 0], [0, SHOWN]].map(([x, y]) => [[0, 0, 0], [x, y, 0], [x, y, SHOWN], [0, 0, SHOWN]]),
  draw,
};
