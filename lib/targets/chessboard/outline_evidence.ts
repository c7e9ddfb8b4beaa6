/**
 * Lines in one image that may be the board's outer edge. Segments are laid onto the board's plane, where each
 * side is one number: its distance from the middle of the pattern.
 */
import { extent, indices } from "../../estimation/statistics.ts";
import { type Camera, pixelsPerRadian, projectVisible, unproject } from "../../geometry/camera.ts";
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import { norm, type Vec2 } from "../../geometry/vector.ts";
import type { CameraFromBoard } from "../../vision/board_pose.ts";
import { changeLevel, type Image, type Region } from "../../vision/image.ts";
import { fillPolygon } from "../../vision/mask.ts";
import { type Segment, segmentsWithin } from "../../vision/segments.ts";
import { isDarkAt, type Pattern, patternSize, sidePoint, SIDES, toSide } from "./layout.ts";

/** The least width of a square, in pixels, on the level where lines are sought. */
const SQUARE_PIXELS = 16;
/** In gray levels per pixel. A white board before a white wall gives little more. */
const MIN_GRADIENT = 2;
/** How many points each way outline the searched region, which a lens bends. */
const REGION_SAMPLES = 21;
/** How far a side may be from parallel to the pattern, in radians: a print stuck on by hand. */
const MAX_SLANT = 0.03;
/** Segments within so many tolerances are one line. */
const SAME_LINE = 1.5;
/** The share of the pattern's length along which a line must be seen. */
const MIN_COVER = 0.25;
/** How many lines are kept for each side. Every combination of them is tried. */
const MAX_LINES = 4;
const MAX_FAR_LINES = 7;

// In squares.
/** How well a print is centred and cut, however sharp the image. */
const LEAST_TOLERANCE = 0.05;
/** Outer squares may be cut to half their size, so a side may be nearly that close to the corners. */
const MIN_MARGIN = 0.4;
/** How much more is searched, so that a line at the very margin has both its sides. */
const REGION_SPARE = 0.25;
/** Shorter segments are texture. */
const MIN_LENGTH = 0.4;
/** The outer edge of a square is one square out and one long, give or take the blur. */
const DARK_SQUARE_MARGIN = 1.1;
const DARK_SQUARE_LENGTH = 1.3;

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

/** A pattern as one image shows it, and how far from its outermost corners a side is looked for. */
export interface PatternView {
  readonly camera: Camera;
  readonly cameraFromBoard: CameraFromBoard;
  readonly pattern: Pattern;
  /** In metres. */
  readonly margin: number;
  /** Whether the rim is known to lie within that margin, so that what is farther out need not be looked at. */
  readonly isRimExpected?: boolean;
}

/** The margin of a board that was made for its pattern: at most four squares, or half the pattern. */
export function usualMargin({ size, squareSize }: Pattern): number {
  return squareSize * Math.max(4, 0.5 * Math.max(...size));
}

/** The margin of a whiteboard or a plate. Farther out, the pattern's pose no longer gives the plane. */
export function widestMargin(pattern: Pattern): number {
  return 2 * Math.max(...patternSize(pattern));
}

export function lastCorner({ size, squareSize }: Pattern, side: number): number {
  return (size[side % 2] - 1) / 2 * squareSize;
}

/** By what factor an offset is less certain than one near the pattern, as the plane is extrapolated. */
export function leverAt(pattern: Pattern, side: number, offset: number): number {
  return Math.max(1, offset / (lastCorner(pattern, side) + usualMargin(pattern) / 2)) ** 2;
}

/** In squares: how far past the searched margin a line is still followed, to see whether it stops at a corner. */
const FOLLOWED = 1;
/** So many points outline each side of a mask. */
const SIDE_SAMPLES = 6;

/** The image of the rectangle that lies `margin` outside the outermost corners, if the image holds all of it. */
function frameAround(
  { camera, cameraFromBoard, pattern }: PatternView,
  margin: number,
): Vec2[] | undefined {
  const pixels = SIDES.flatMap((side) =>
    indices(SIDE_SAMPLES).map((k) => {
      const along = (2 * k / SIDE_SAMPLES - 1) * (lastCorner(pattern, side + 1) + margin);
      const point = sidePoint(side, along, lastCorner(pattern, side) + margin);
      return projectVisible(camera, transformPoint(cameraFromBoard, point));
    })
  );
  return pixels.every((pixel) => pixel !== undefined) ? pixels : undefined;
}

/** The pixels of a level's region that can show a side: not those of the pattern, nor those far from it. */
function rimMask(view: PatternView, region: Region, level: number): Uint8Array {
  const [inner, outer] = [0, view.margin + FOLLOWED * view.pattern.squareSize].map((margin) =>
    frameAround(view, margin)?.map((pixel) => changeLevel(pixel, -level))
  );
  const isBounded = outer && view.isRimExpected;
  const mask = new Uint8Array(region.width * region.height).fill(isBounded ? 0 : 1);
  if (isBounded) fillPolygon(mask, region, { polygon: outer, value: 1 });
  if (inner) fillPolygon(mask, region, { polygon: inner, value: 0 });
  return mask;
}

/** The visible pixels of a grid over the pattern and its margin. */
function gridWithin({ camera, cameraFromBoard, pattern, margin }: PatternView): Vec2[] {
  const [x, y] = [0, 1].map((side) => lastCorner(pattern, side) + margin);
  const steps = indices(REGION_SAMPLES).map((k) => 2 * k / (REGION_SAMPLES - 1) - 1);
  return steps.flatMap((i) =>
    steps.map((j) => projectVisible(camera, transformPoint(cameraFromBoard, [x * i, y * j, 0])))
  )
    .filter((pixel) => pixel !== undefined);
}

/** The line segments around a board, found on a level where its squares are 16 to 32 pixels. */
export function segmentsAround(levels: readonly Image[], view: PatternView): Segment[] {
  const { camera, cameraFromBoard, pattern, margin } = view;
  const pixels = frameAround(view, margin) ?? gridWithin(view);
  if (pixels.length === 0) return [];
  const squarePixels = pixelsPerRadian(camera) * pattern.squareSize /
    norm(cameraFromBoard.translation);
  const level = Math.max(
    0,
    Math.min(levels.length - 1, Math.floor(Math.log2(squarePixels / SQUARE_PIXELS))),
  );
  const image = levels[level];
  const spare = REGION_SPARE * squarePixels * 2 ** -level;
  const [[left, right], [top, bottom]] = [image.width, image.height].map((limit, axis) => {
    const [low, high] = extent(pixels.map((pixel) => changeLevel(pixel, -level)[axis]));
    return [Math.max(0, Math.floor(low - spare)), Math.min(limit, Math.ceil(high + spare))];
  });
  if (right <= left || bottom <= top) return [];
  const region = { left, top, width: right - left, height: bottom - top };
  return segmentsWithin(image, {
    region,
    minGradient: MIN_GRADIENT,
    mask: rimMask(view, region, level),
  })
    .map(({ from, to }) => ({ from: changeLevel(from, level), to: changeLevel(to, level) }));
}

/** Sorts segments into lines parallel to each side of the pattern. */
export function gatherEvidence(
  segments: readonly Segment[],
  { camera, cameraFromBoard, pattern, margin: widest }: PatternView,
): OutlineEvidence {
  const plane = xyPlane(cameraFromBoard);
  const boardFromCamera = invert(cameraFromBoard);
  const square = pattern.squareSize;
  const range = norm(cameraFromBoard.translation);
  const tolerance = Math.max(
    LEAST_TOLERANCE * square,
    range / pixelsPerRadian(camera) * Math.sqrt(range / plane.offset),
  );
  const laid = segments.flatMap(({ from, to }) => {
    const [a, b] = [unproject(camera, from), unproject(camera, to)];
    return a && b
      ? [[a, b].map((ray) => transformPoint(boardFromCamera, intersectRay(plane, ray)))]
      : [];
  });
  const candidates = SIDES.map((side) => {
    const inner = lastCorner(pattern, side);
    const reach = lastCorner(pattern, side + 1) + widest;
    const pieces = laid.map(([a, b]) => [toSide(side, a), toSide(side, b)] as const).filter(
      ([a, b]) => {
        const length = Math.abs(b[0] - a[0]);
        const middle = (a[0] + b[0]) / 2;
        const margin = (a[1] + b[1]) / 2 - inner;
        // The outer edge of a dark square is a straight line too, with the bright side outwards.
        const endsDarkSquare = margin < DARK_SQUARE_MARGIN * square &&
          length < DARK_SQUARE_LENGTH * square && b[0] > a[0] &&
          isDarkAt(pattern, sidePoint(side, middle, inner + square / 2));
        const isOnPrint = pattern.print &&
          inner + margin < pattern.print.reach[side % 2] + tolerance;
        return !isOnPrint && margin > MIN_MARGIN * square && margin < widest &&
          Math.abs(middle) < reach &&
          length > MIN_LENGTH * square && Math.abs(b[1] - a[1]) < MAX_SLANT * length + tolerance &&
          !endsDarkSquare;
      },
    ).sort(([a, b], [c, d]) => Math.abs(d[0] - c[0]) - Math.abs(b[0] - a[0]));
    const lines: { offset: number; pieces: (readonly [Vec2, Vec2])[] }[] = [];
    for (const piece of pieces) {
      const offset = (piece[0][1] + piece[1][1]) / 2;
      const line = lines.find((other) =>
        Math.abs(other.offset - offset) < SAME_LINE * tolerance * leverAt(pattern, side, offset)
      );
      if (line) line.pieces.push(piece);
      else lines.push({ offset, pieces: [piece] });
    }
    return lines.filter((line) => cover(line, pattern, side) > MIN_COVER)
      .sort((a, b) => cover(b, pattern, side) - cover(a, pattern, side)).slice(
        0,
        widest > usualMargin(pattern) ? MAX_FAR_LINES : MAX_LINES,
      );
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
