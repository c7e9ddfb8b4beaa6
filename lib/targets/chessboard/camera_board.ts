/** The camera's side of the board method: the board's plane and its four edges as lines in space. */
import { StageError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type Line, transformLine } from "../../geometry/line.ts";
import type { Vec2, Vec3 } from "../../geometry/vector.ts";
import { release } from "../../release.ts";
import {
  type BoardPose,
  type CornerMatches,
  cornerMatches,
  estimateBoardPose,
} from "../../vision/board_pose.ts";
import { type Chessboard, chessboardsInPyramid } from "../../vision/chessboard.ts";
import { type Image, imagePyramid } from "../../vision/image.ts";
import { findMarkerBoard } from "../markers/corners.ts";
import { patternOfPrint } from "../markers/layouts.ts";
import type { Print } from "../print.ts";
import { type Pattern, SIDES } from "./layout.ts";
import {
  agreeOnOutline,
  centredOutline,
  likeliestOutline,
  settleOutline,
  type Side,
} from "./outline.ts";
import {
  gatherEvidence,
  lastCorner,
  type OutlineEvidence,
  segmentsAround,
  usualMargin,
  widestMargin,
} from "./outline_evidence.ts";

/** The share of the stated corners that must be seen. Fewer may be another, smaller pattern. */
const MIN_VISIBLE_SHARE = 1 / 3;
/** A further board must show this share of the first one's corners, and span as many each way. */
const MIN_EQUAL_SHARE = 0.75;
/** The greatest width of the small copy that is kept of each image, in pixels. */
const THUMBNAIL_WIDTH = 256;

export interface BoardTarget {
  readonly squareSize: number;
  /** Without it, the largest chessboard in each image is taken. */
  readonly innerCorners?: Vec2;
  /** Without it, the outline is measured in the images. */
  readonly boardSize?: Vec2;
  /** With `boardSize`: where the pattern's middle lies from the board's, across and down. */
  readonly patternOffset?: Vec2;
  /** For a board with markers: the prints that it may have. `squareSize` is then their unit. */
  readonly prints?: readonly Print[];
}

/** A board of which every size is known, with its pattern in the middle. */
export type CentredBoard = Required<Omit<BoardTarget, "patternOffset" | "prints">>;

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

function chooseBoard(boards: readonly Chessboard[], wanted: Vec2 | undefined): Chessboard {
  if (boards.length === 0) throw new StageError("chessboard", "no chessboard was found");
  if (!wanted) return boards[0];
  const fitting = boards.find(({ size, corners }) =>
    size[0] <= wanted[0] && size[1] <= wanted[1] &&
    corners.length >= MIN_VISIBLE_SHARE * wanted[0] * wanted[1]
  );
  if (fitting) return fitting;
  const [{ size, corners }] = boards;
  throw new StageError(
    "chessboard",
    `found ${corners.length} inner corners in ${size.join("×")}, but target.innerCorners is ` +
      wanted.join("×"),
  );
}

/** The chessboard of the wanted size, or else the largest, in an image's pyramid. */
export function findBoard(levels: readonly Image[], wanted: Vec2 | undefined): Chessboard {
  return chooseBoard(chessboardsInPyramid(levels, { innerCorners: wanted }), wanted);
}

/** That board and all others of its size. The search cannot stop at the first, so it is slower. */
export function findEqualBoards(levels: readonly Image[], wanted: Vec2 | undefined): Chessboard[] {
  const boards = chessboardsInPyramid(levels, { innerCorners: wanted, all: true });
  const first = chooseBoard(boards, wanted);
  return boards.filter(({ size, corners }) =>
    `${size}` === `${first.size}` && corners.length >= MIN_EQUAL_SHARE * first.corners.length
  );
}

export interface SightingOptions {
  readonly target: BoardTarget;
  /** Look for further boards of the same size, even if `innerCorners` is given. */
  readonly several?: boolean;
  /** How far from the outermost corners the rim is sought, in metres; or as far as it can be. */
  readonly margin?: number | "widest";
}

/** How far out the rim can be, if the board's size is stated: its farthest side, and half a square. */
function statedMargin(
  { boardSize, patternOffset = [0, 0] }: BoardTarget,
  pattern: Pattern,
): number | undefined {
  if (!boardSize) return undefined;
  return Math.max(...boardSize) / 2 - Math.min(lastCorner(pattern, 0), lastCorner(pattern, 1)) +
    Math.max(...patternOffset.map(Math.abs)) + pattern.squareSize / 2;
}

/** The corners of an image's boards, whatever is printed on them. */
function findPatterns(
  levels: readonly Image[],
  { innerCorners, squareSize, prints }: BoardTarget,
  { camera, several }: { camera?: Camera; several?: boolean },
): { corners: CornerMatches; pattern: Pattern }[] {
  if (prints) {
    const { corners, print } = findMarkerBoard(levels, prints, camera);
    return [{ corners, pattern: patternOfPrint(print) }];
  }
  const boards = several || !innerCorners
    ? findEqualBoards(levels, innerCorners)
    : [findBoard(levels, innerCorners)];
  return boards.map((board) => ({
    corners: cornerMatches(board, squareSize),
    pattern: { size: board.size, squareSize, firstSquareDark: board.firstSquareDark },
  }));
}

/** Finds an image's chessboards, their poses and the lines around them, and keeps a small copy of it. */
export function sightBoardsIn(
  image: Image,
  camera: Camera,
  { target, several, margin }: SightingOptions,
): { sightings: BoardSighting[]; thumbnail: Image } {
  const levels = imagePyramid(image);
  const sightings = findPatterns(levels, target, { camera, several }).map(
    ({ corners, pattern }): BoardSighting => {
      const pose = estimateBoardPose(camera, corners);

      const view = {
        camera,
        cameraFromBoard: pose.cameraFromBoard,
        pattern,
        margin: margin === "widest"
          ? widestMargin(pattern)
          : margin ?? statedMargin(target, pattern) ?? usualMargin(pattern),
        isRimExpected: typeof margin === "number" || target.boardSize !== undefined,
      };
      return { ...pose, corners, evidence: gatherEvidence(segmentsAround(levels, view), view) };
    },
  );
  const small = levels.find(({ width }) => width <= THUMBNAIL_WIDTH) ?? levels.at(-1)!;
  const thumbnail = { ...small, data: small.data.slice() };
  release(...levels.map(({ data }) => data).filter((data) => data !== image.data));
  return { sightings, thumbnail };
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
  const { boardSize, innerCorners = whole, patternOffset = [0, 0] } = target;
  const views = sightings.filter((_, k) => isWhole[k]).map(({ evidence }) => evidence);
  let agreed: readonly (number | undefined)[];
  if (boardSize && [0, 1].some((extra) => whole.every((n, i) => n + extra === innerCorners[i]))) {
    const [width, height] = boardSize;
    const [x, y] = patternOffset;
    const stated = [width / 2 - x, height / 2 - y, width / 2 + x, height / 2 + y];
    // The size may be given as the board hangs, and the corners counted the other way.
    const turned = SIDES.map((side) => stated[(side + 1) % 4]);
    const holdsPattern = (offsets: readonly number[]): boolean =>
      offsets.every((offset, side) => 2 * offset >= whole[side % 2] * target.squareSize);
    const options = [stated, turned].filter(holdsPattern);
    agreed = likeliestOutline(views, options.length > 0 ? options : [stated]);
  } else if (target.prints?.[0].pattern === "markers") {
    agreed = centredOutline(views, patternOffset);
  } else {
    agreed = agreeOnOutline(views);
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
  return outlineBoards(sightBoardsIn(image, camera, { target }).sightings, target)[0];
}

export function sideOffsets({ sides }: CameraBoard): number[] {
  return sides.map((side) => side.offset);
}

/** The outer size of the board: across, down. */
export function outlineSize({ sides }: CameraBoard): Vec2 {
  return [sides[0].offset + sides[2].offset, sides[1].offset + sides[3].offset];
}

/** The middle of the outline, which is not that of the pattern if the pattern is off centre. */
export function outlineMiddle(board: CameraBoard): Vec3 {
  const [right, bottom, left, top] = sideOffsets(board);
  return [(right - left) / 2, (bottom - top) / 2, 0];
}

/** A side as a line in the camera's frame. */
export function edgeLine({ cameraFromBoard, sides }: CameraBoard, side: number): Line<"camera"> {
  return transformLine(cameraFromBoard, sides[side].line);
}
