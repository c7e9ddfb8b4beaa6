/** The camera's side of the board method: the board's plane and its four edges as lines in space. */
import { StageError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type Line, transformLine } from "../../geometry/line.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import {
  type BoardPose,
  type CornerMatches,
  cornerMatches,
  estimateBoardPose,
} from "../../vision/board_pose.ts";
import { type Chessboard, chessboardsInPyramid } from "../../vision/chessboard.ts";
import { type Image, imagePyramid } from "../../vision/image.ts";
import type { Pattern } from "./layout.ts";
import { agreeOnOutline, settleOutline, type Side } from "./outline.ts";
import { gatherEvidence, type OutlineEvidence, segmentsAround } from "./outline_evidence.ts";

export interface BoardTarget {
  readonly squareSize: number;
  /** Without it, the largest chessboard in each image is taken. */
  readonly innerCorners?: Vec2;
  /** Without it, the outline is measured in the images. */
  readonly boardSize?: Vec2;
}

/** The board as one image shows it. */
export interface CameraBoard extends BoardPose {
  readonly corners: CornerMatches;
  readonly pattern: Pattern;
  /** Facing +x, +y, -x and -y of the board's frame. */
  readonly sides: readonly Side[];
}

/** One image's findings, before the outline is settled among all images. */
export interface BoardSighting extends BoardPose {
  readonly corners: CornerMatches;
  readonly evidence: OutlineEvidence;
}

/** The chessboard of the wanted size, or else the largest, in an image's pyramid. */
export function findBoard(levels: readonly Image[], wanted: Vec2 | undefined): Chessboard {
  const boards = chessboardsInPyramid(levels, { innerCorners: wanted });
  if (boards.length === 0) throw new StageError("chessboard", "no chessboard was found");
  if (!wanted) return boards[0];
  const fitting = boards.find(({ size, corners }) =>
    size[0] <= wanted[0] && size[1] <= wanted[1] && corners.length >= wanted[0] * wanted[1] / 3
  );
  if (fitting) return fitting;
  const [{ size, corners }] = boards;
  throw new StageError(
    "chessboard",
    `found ${corners.length} inner corners in ${size.join("×")}, but target.innerCorners is ` +
      wanted.join("×"),
  );
}

/** Finds the chessboard, its pose, and the lines around it. */
export function sightBoard(image: Image, camera: Camera, target: BoardTarget): BoardSighting {
  const levels = imagePyramid(image);
  const { innerCorners, squareSize } = target;
  const board = findBoard(levels, innerCorners);
  const corners = cornerMatches(board, squareSize);
  const pose = estimateBoardPose(camera, corners);
  const pattern = { size: board.size, squareSize, firstSquareDark: board.firstSquareDark };
  const view = { camera, cameraFromBoard: pose.cameraFromBoard, pattern };
  return { ...pose, corners, evidence: gatherEvidence(segmentsAround(levels, view), view) };
}

/** Gives each sighting its four sides, from `boardSize` or from what the images agree on. */
export function outlineBoards(
  sightings: readonly BoardSighting[],
  target: BoardTarget,
): CameraBoard[] {
  // The largest pattern seen is taken as whole, so a count of squares for corners does no harm.
  const sizes = sightings.map(({ evidence }) => evidence.pattern.size);
  const whole = sizes.reduce((a, b) => b[0] * b[1] > a[0] * a[1] ? b : a, [0, 0]);
  const isWhole = sizes.map((size) => `${size}` === `${whole}`);
  const { boardSize, innerCorners = whole } = target;
  let agreed: readonly (number | undefined)[];
  if (boardSize && [0, 1].some((extra) => whole.every((n, i) => n + extra === innerCorners[i]))) {
    const isSwapped = (boardSize[0] - boardSize[1]) * (whole[0] - whole[1]) < 0 &&
      whole.some((n, i) => n * target.squareSize > boardSize[i]);
    const [across, down] = isSwapped ? boardSize.toReversed() : boardSize;
    agreed = [across / 2, down / 2, across / 2, down / 2];
  } else {
    agreed = agreeOnOutline(sightings.filter((_, k) => isWhole[k]).map((s) => s.evidence));
  }
  return sightings.map(({ evidence, ...seen }, k) => ({
    ...seen,
    pattern: evidence.pattern,
    sides: settleOutline(evidence, isWhole[k] ? agreed : undefined),
  }));
}

/** The board in a single image. */
export function findCameraBoard(
  image: Image,
  { camera, target }: { camera: Camera; target: BoardTarget },
): CameraBoard {
  return outlineBoards([sightBoard(image, camera, target)], target)[0];
}

export function sideOffsets({ sides }: CameraBoard): number[] {
  return sides.map((side) => side.offset);
}

/** The outer size of the board: across, down. */
export function outlineSize({ sides }: CameraBoard): Vec2 {
  return [sides[0].offset + sides[2].offset, sides[1].offset + sides[3].offset];
}

/** A side as a line in the camera's frame. */
export function edgeLine({ cameraFromBoard, sides }: CameraBoard, side: number): Line<"camera"> {
  return transformLine(cameraFromBoard, sides[side].line);
}
