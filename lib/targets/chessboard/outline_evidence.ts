/**
 * Lines in one image that may be the board's outer edge. Segments are laid onto the board's plane, where each
 * side is one number: its distance from the middle of the pattern.
 */
import { extent, indices } from "../../estimation/statistics.ts";
import { type Camera, projectVisible, unproject } from "../../geometry/camera.ts";
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import { norm, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import type { CameraFromBoard } from "../../vision/board_pose.ts";
import { changeLevel, type Image } from "../../vision/image.ts";
import { findSegments, type Segment } from "../../vision/segments.ts";
import { isDarkAt, type Pattern, sidePoint, SIDES, toSide } from "./layout.ts";

/** Collinear segments beside the pattern that may be one side of the board. */
export interface SideCandidate {
  readonly offset: number;
  /** Each segment's ends as (along the side, outwards). */
  readonly pieces: readonly (readonly [Vec2, Vec2])[];
}

/** What one image offers for the four sides. */
export interface OutlineEvidence {
  readonly pattern: Pattern;
  /** How far apart two offsets may be and still be the same line. */
  readonly tolerance: number;
  readonly candidates: readonly (readonly SideCandidate[])[];
}

/** How far from the outermost corners a side is looked for. */
function widestMargin({ size, squareSize }: Pattern): number {
  return squareSize * Math.max(4, 0.5 * Math.max(...size));
}

export function lastCorner({ size, squareSize }: Pattern, side: number): number {
  return (size[side % 2] - 1) / 2 * squareSize;
}

/** The line segments around a board, found on a level where its squares are 16 to 32 pixels. */
export function segmentsAround(
  levels: readonly Image[],
  { camera, cameraFromBoard, pattern }: {
    camera: Camera;
    cameraFromBoard: CameraFromBoard;
    pattern: Pattern;
  },
): Segment[] {
  const [x, y] = [0, 1].map((side) => lastCorner(pattern, side) + widestMargin(pattern));
  const pixels = indices(121).flatMap((k) => {
    const point: Vec3 = [x * (k % 11 / 5 - 1), y * (Math.floor(k / 11) / 5 - 1), 0];
    const pixel = projectVisible(camera, transformPoint(cameraFromBoard, point));
    return pixel ? [pixel] : [];
  });
  if (pixels.length === 0) return [];
  const squarePixels = camera.fx * pattern.squareSize / norm(cameraFromBoard.translation);
  const level = Math.max(0, Math.min(levels.length - 1, Math.floor(Math.log2(squarePixels / 16))));
  const image = levels[level];
  const spare = squarePixels * 2 ** -level;
  const [[left, right], [top, bottom]] = [image.width, image.height].map((limit, axis) => {
    const [low, high] = extent(pixels.map((pixel) => changeLevel(pixel, -level)[axis]));
    return [Math.max(0, Math.floor(low - spare)), Math.min(limit, Math.ceil(high + spare))];
  });
  const region = { left, top, width: right - left, height: bottom - top };
  return findSegments(image, { region, minGradient: 2 })
    .map(({ from, to }) => ({ from: changeLevel(from, level), to: changeLevel(to, level) }));
}

/** Sorts segments into lines parallel to each side of the pattern. */
export function gatherEvidence(
  segments: readonly Segment[],
  { camera, cameraFromBoard, pattern }: {
    camera: Camera;
    cameraFromBoard: CameraFromBoard;
    pattern: Pattern;
  },
): OutlineEvidence {
  const plane = xyPlane(cameraFromBoard);
  const boardFromCamera = invert(cameraFromBoard);
  const square = pattern.squareSize;
  const range = norm(cameraFromBoard.translation);
  const tolerance = Math.max(0.05 * square, range / camera.fx * Math.sqrt(range / plane.offset));
  const laid = segments.flatMap(({ from, to }) => {
    const [a, b] = [unproject(camera, from), unproject(camera, to)];
    return a && b
      ? [[a, b].map((ray) => transformPoint(boardFromCamera, intersectRay(plane, ray)))]
      : [];
  });
  const candidates = SIDES.map((side) => {
    const inner = lastCorner(pattern, side);
    const reach = lastCorner(pattern, side + 1) + widestMargin(pattern);
    const pieces = laid.map(([a, b]) => [toSide(side, a), toSide(side, b)] as const).filter(
      ([a, b]) => {
        const length = Math.abs(b[0] - a[0]);
        const middle = (a[0] + b[0]) / 2;
        const margin = (a[1] + b[1]) / 2 - inner;
        // The outer edge of a dark square is a straight line too, with the bright side outwards.
        const endsDarkSquare = margin < 1.1 * square && length < 1.3 * square && b[0] > a[0] &&
          isDarkAt(pattern, sidePoint(side, middle, inner + square / 2));
        return margin > 0.4 * square && margin < widestMargin(pattern) &&
          Math.abs(middle) < reach &&
          length > 0.4 * square && Math.abs(b[1] - a[1]) < 0.03 * length + tolerance &&
          !endsDarkSquare;
      },
    ).sort(([a, b], [c, d]) => Math.abs(d[0] - c[0]) - Math.abs(b[0] - a[0]));
    const lines: { offset: number; pieces: (readonly [Vec2, Vec2])[] }[] = [];
    for (const piece of pieces) {
      const offset = (piece[0][1] + piece[1][1]) / 2;
      const line = lines.find((other) => Math.abs(other.offset - offset) < 1.5 * tolerance);
      if (line) line.pieces.push(piece);
      else lines.push({ offset, pieces: [piece] });
    }
    return lines.filter((line) => cover(line, pattern, side) > 0.25)
      .sort((a, b) => cover(b, pattern, side) - cover(a, pattern, side)).slice(0, 4);
  });
  return { pattern, tolerance, candidates };
}

/** The share of the stretch from `low` to `high` that a candidate's segments cover. */
export function covered({ pieces }: SideCandidate, low: number, high: number): number {
  let total = 0;
  let reached = low;
  const spans = pieces.map(([a, b]) => extent([a[0], b[0]])).sort((a, b) => a[0] - b[0]);
  for (const [from, to] of spans) {
    total += Math.max(0, Math.min(to, high) - Math.max(from, reached));
    reached = Math.max(reached, to);
  }
  return total / (high - low);
}

/** The share of the pattern's length along which a candidate was seen. */
export function cover(line: SideCandidate, pattern: Pattern, side: number): number {
  const span = lastCorner(pattern, side + 1) + pattern.squareSize;
  return covered(line, -span, span);
}
