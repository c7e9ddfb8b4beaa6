/** A chessboard on a flat, rectangular board. */
import { InputError } from "../../errors.ts";
import type { Vec3 } from "../../geometry/vector.ts";
import type { Chessboard } from "../../vision/chessboard.ts";
import { imagePyramid } from "../../vision/image.ts";
import { CUT, mm, rectangle, squares } from "../sheet.ts";
import {
  type Drawing,
  rectangleCorners,
  type TargetDimensions,
  type TargetType,
} from "../target_type.ts";
import { findBoard } from "./camera_board.ts";
import { INNER_CORNERS, SQUARE_SIZE } from "./keys.ts";

function draw(
  { innerCorners = [8, 7], squareSize = 0.08, boardSize, patternOffset }: TargetDimensions,
): Drawing {
  const [columns, rows] = innerCorners.map((count) => count + 1);
  const pattern = [columns * squareSize, rows * squareSize];
  const offset = patternOffset ?? [0, 0];
  const [width, height] = pattern.map((side, i) => side + 2 * Math.abs(offset[i]));
  const size = boardSize ?? [mm(width + squareSize) / 1000, mm(height + squareSize) / 1000];
  if (size.some((side, i) => side < [width, height][i] - 1e-9)) {
    throw new InputError(
      "target.boardSize",
      `the pattern ${patternOffset ? "with its offset needs" : "alone is"} ${
        [width, height].map(mm).join(" × ")
      } mm`,
    );
  }
  return {
    size,
    shapes: squares(
      [(size[0] - pattern[0]) / 2 + offset[0], (size[1] - pattern[1]) / 2 + offset[1]],
      [columns, rows],
      squareSize,
    ) + rectangle([0, 0], size, CUT),
    target: { innerCorners, squareSize, boardSize: size, ...patternOffset && { patternOffset } },
    notes: [
      `${innerCorners.join(" × ")} inner corners, squares of ${mm(squareSize)} mm.`,
      "Cut on the gray line, and mount on a stiff board of that size.",
    ],
  };
}

export const chessboardTarget: TargetType<Chessboard> = {
  name: "chessboard",
  keys: [
    INNER_CORNERS,
    SQUARE_SIZE,
    { name: "boardSize", kind: "size", flag: "board-size W,H", help: "the board's outer size" },
    {
      name: "patternOffset",
      kind: "point",
      flag: "pattern-offset X,Y",
      help: "the pattern's middle from the board's, across and down",
    },
  ],
  chessboards: 1,
  detect: (image, { target }) => findBoard(imagePyramid(image), target.innerCorners),
  outline({ innerCorners: [columns, rows] = [8, 6], squareSize = 0.09, boardSize }): Vec3[][] {
    return [rectangleCorners(boardSize ?? [(columns + 2) * squareSize, (rows + 2) * squareSize])];
  },
  draw,
};
