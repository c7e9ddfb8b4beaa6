/** Coordinates on the board: its four sides, and the colours of its squares. */
import type { Vec2, Vec3 } from "../../geometry/vector.ts";
import { isPrintedAt, type Print } from "../print.ts";

/** The sides that face +x, +y, -x and -y. */
export const SIDES: readonly number[] = [0, 1, 2, 3];

const OUTWARDS: readonly Vec2[] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/** The part of the chessboard that was seen, centred on the board frame's origin. */
export interface Pattern {
  /** In inner corners. */
  readonly size: Vec2;
  readonly squareSize: number;
  readonly firstSquareDark: boolean;
  /** For a board with markers: all of its print, whose middle is the origin. The lattice then gives only its extent. */
  readonly print?: Print;
}

/** The width and height of all its squares. */
export function patternSize({ size, squareSize }: Pattern): Vec2 {
  return [(size[0] + 1) * squareSize, (size[1] + 1) * squareSize];
}

/** A point of the board as (along a side, outwards). Along runs towards the next side. */
export function toSide(side: number, point: Vec2 | Vec3): Vec2 {
  const i = OUTWARDS[side][0];
  const j = OUTWARDS[side][1];
  return [i * point[1] - j * point[0], i * point[0] + j * point[1]];
}

/** The inverse of {@link toSide}. */
export function sidePoint(side: number, along: number, outwards: number): Vec3 {
  const [i, j] = OUTWARDS[side];
  return [i * outwards - j * along, j * outwards + i * along, 0];
}

/** The side whose line a point is nearest to from inside, or farthest beyond; and how far beyond. */
export function nearestSide(
  offsets: readonly number[],
  point: Vec2 | Vec3,
): { side: number; beyond: number } {
  let side = 0;
  let beyond = point[0] - offsets[0];
  for (let other = 1; other < 4; other++) {
    const past = (other < 2 ? 1 : -1) * point[other % 2] - offsets[other];
    if (!(past > beyond)) continue;
    side = other;
    beyond = past;
  }
  return { side, beyond };
}

/** A point of the board in squares from the first inner corner. */
export function inSquares({ size, squareSize }: Pattern, point: Vec2 | Vec3): Vec2 {
  return [point[0] / squareSize + (size[0] - 1) / 2, point[1] / squareSize + (size[1] - 1) / 2];
}

/** The colour that the pattern has at a point, or would have if it went on that far. */
export function isDarkAt(pattern: Pattern, point: Vec2 | Vec3): boolean {
  if (pattern.print) return isPrintedAt(pattern.print, point);
  const place = inSquares(pattern, point);
  return ((Math.floor(place[0]) + Math.floor(place[1])) % 2 === 0) === pattern.firstSquareDark;
}

/** Whether a point is on the pattern, and farther than `blur` squares from any change of shade. */
export function isClearAt(pattern: Pattern, point: Vec2 | Vec3, blur: number): boolean {
  const { print, size, squareSize } = pattern;
  if (!print) {
    return inSquares(pattern, point).every((at, axis) =>
      at > -0.5 && at < size[axis] - 0.5 && Math.abs(at - Math.round(at)) > blur
    );
  }
  // Bare board would agree with any turn, so only the markers and squares count, and their opposites.
  const [x, y] = point;
  const isDark = isPrintedAt(print, [x, y]);
  return (isDark || isPrintedAt(print, [-x, -y])) &&
    OUTWARDS.every(([i, j]) =>
      isPrintedAt(print, [x + i * blur * squareSize, y + j * blur * squareSize]) === isDark
    );
}
