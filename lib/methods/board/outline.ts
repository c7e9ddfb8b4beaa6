/**
 * The board's outer edge in the images. Line segments are laid onto the board's plane, where each
 * side is one number: its distance from the middle of the pattern.
 */
import { extent, indices, mean, median, minBy, thin } from "../../estimation/statistics.ts";
import { type Camera, projectVisible, unproject } from "../../geometry/camera.ts";
import { fitLine, type Line } from "../../geometry/line.ts";
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import { norm, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import type { CameraFromBoard } from "../../vision/board_pose.ts";
import { changeLevel, type Image } from "../../vision/image.ts";
import { findSegments, type Segment } from "../../vision/segments.ts";
import { isDarkAt, type Pattern, SIDES, sidePoint, toSide } from "./layout.ts";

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

export interface Side {
  /** From the middle of the pattern. */
  readonly offset: number;
  /** This image; other images or `boardSize`; or a guess, good only for finding the board. */
  readonly source: "image" | "known" | "guess";
  /** In the board's frame. */
  readonly line: Line<"board">;
}

/** How far from the outermost corners a side is looked for. */
function widestMargin({ size, squareSize }: Pattern): number {
  return squareSize * Math.max(4, 0.5 * Math.max(...size));
}

function lastCorner({ size, squareSize }: Pattern, side: number): number {
  return (size[side % 2] - 1) / 2 * squareSize;
}

/** The line segments around a board, found on a level where its squares are 16 to 32 pixels. */
export function segmentsAround(
  levels: readonly Image[],
  { camera, cameraFromBoard, pattern }: { camera: Camera; cameraFromBoard: CameraFromBoard; pattern: Pattern },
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
  const image = levels[level], spare = squarePixels * 2 ** -level;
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
  { camera, cameraFromBoard, pattern }: { camera: Camera; cameraFromBoard: CameraFromBoard; pattern: Pattern },
): OutlineEvidence {
  const plane = xyPlane(cameraFromBoard), boardFromCamera = invert(cameraFromBoard);
  const square = pattern.squareSize, range = norm(cameraFromBoard.translation);
  const tolerance = Math.max(0.05 * square, range / camera.fx * Math.sqrt(range / plane.offset));
  const laid = segments.flatMap(({ from, to }) => {
    const [a, b] = [unproject(camera, from), unproject(camera, to)];
    return a && b ? [[a, b].map((ray) => transformPoint(boardFromCamera, intersectRay(plane, ray)))] : [];
  });
  const candidates = SIDES.map((side) => {
    const inner = lastCorner(pattern, side), reach = lastCorner(pattern, side + 1) + widestMargin(pattern);
    const pieces = laid.map(([a, b]) => [toSide(side, a), toSide(side, b)] as const).filter(([a, b]) => {
      const length = Math.abs(b[0] - a[0]), middle = (a[0] + b[0]) / 2;
      const margin = (a[1] + b[1]) / 2 - inner;
      // The outer edge of a dark square is a straight line too, with the bright side outwards.
      const endsDarkSquare = margin < 1.1 * square && length < 1.3 * square && b[0] > a[0] &&
        isDarkAt(pattern, sidePoint(side, middle, inner + square / 2));
      return margin > 0.4 * square && margin < widestMargin(pattern) && Math.abs(middle) < reach &&
        length > 0.4 * square && Math.abs(b[1] - a[1]) < 0.03 * length + tolerance &&
        !endsDarkSquare;
    }).sort(([a, b], [c, d]) => Math.abs(d[0] - c[0]) - Math.abs(b[0] - a[0]));
    const lines: { offset: number; pieces: (readonly [Vec2, Vec2])[] }[] = [];
    for (const piece of pieces) {
      const offset = (piece[0][1] + piece[1][1]) / 2;
      const line = lines.find((other) => Math.abs(other.offset - offset) < 1.5 * tolerance);
      if (line) line.pieces.push(piece);
      else lines.push({ offset, pieces: [piece] });
    }
    const span = lastCorner(pattern, side + 1) + square;
    return lines.filter((line) => covered(line, -span, span) > 0.25)
      .sort((a, b) => covered(b, -span, span) - covered(a, -span, span)).slice(0, 4);
  });
  return { pattern, tolerance, candidates };
}

/** The share of the stretch from `low` to `high` that a candidate's segments cover. */
function covered({ pieces }: SideCandidate, low: number, high: number): number {
  let total = 0, reached = low;
  const spans = pieces.map(([a, b]) => extent([a[0], b[0]])).sort((a, b) => a[0] - b[0]);
  for (const [from, to] of spans) {
    total += Math.max(0, Math.min(to, high) - Math.max(from, reached));
    reached = Math.max(reached, to);
  }
  return total / (high - low);
}

/** An offset for each side, or nothing where it is not known. */
type Offsets = readonly (number | undefined)[];

function guessOffset(pattern: Pattern, side: number): number {
  return lastCorner(pattern, side) + 1.3 * pattern.squareSize;
}

function nearest(evidence: OutlineEvidence, side: number, offset?: number): SideCandidate | undefined {
  const gap = (line: SideCandidate): number => Math.abs(line.offset - (offset ?? Infinity));
  const line = minBy(evidence.candidates[side], gap);
  return line && gap(line) < 2 * evidence.tolerance ? line : undefined;
}

/** High for sides that run from corner to corner and stop there. Of nested frames the outer wins. */
function support(evidence: OutlineEvidence, offsets: Offsets): number {
  const { pattern } = evidence, past = 1.5 * pattern.squareSize;
  const at = (side: number): number => offsets[side % 4] ?? guessOffset(pattern, side);
  let total = 0;
  for (const side of SIDES) {
    if (offsets[side] === undefined) continue;
    const line = nearest(evidence, side, offsets[side]), low = -at(side + 3), high = at(side + 1);
    total -= 0.3;
    if (!line) continue;
    total += covered(line, low, high) -
      0.3 * (covered(line, low - past, low) + covered(line, high, high + past));
  }
  return total * (at(0) + at(2)) * (at(1) + at(3));
}

function bestOwn(evidence: OutlineEvidence): Offsets {
  let choices: Offsets[] = [[]];
  for (const lines of evidence.candidates) {
    const options = [undefined, ...lines.map((line) => line.offset)];
    choices = choices.flatMap((start) => options.map((offset) => [...start, offset]));
  }
  return minBy(choices, (offsets) => -support(evidence, offsets))!;
}

/** The offsets turned by whichever of the pattern's symmetries suits this image best. */
function bestTurn(evidence: OutlineEvidence, offsets: Offsets): { turn: number; offsets: Offsets } {
  const [columns, rows] = evidence.pattern.size;
  const turns = (columns === rows ? SIDES : [0, 2]).map((turn) => ({
    turn,
    offsets: SIDES.map((side) => offsets[(side + turn) % 4]),
  }));
  return minBy(turns, (turned) => -support(evidence, turned.offsets))!;
}

/** For each side, its offset in every image that shows it. */
function sightings(views: readonly OutlineEvidence[], offsets: Offsets): number[][] {
  const turns = views.map((view) => bestTurn(view, offsets).turn);
  return offsets.map((offset, side) =>
    views.flatMap((view, k) => nearest(view, (side + 4 - turns[k]) % 4, offset)?.offset ?? [])
  );
}

/**
 * The outline that the images of the whole pattern agree on. A line in the background moves about,
 * so one that recurs is on the board; and the outermost of those is its rim, however faint.
 */
export function agreeOnOutline(views: readonly OutlineEvidence[]): Offsets {
  const sample = thin(views, 12), majority = sample.length / 2;
  const cost = (offsets: Offsets): number =>
    -mean(sample.map((view) => support(view, bestTurn(view, offsets).offsets)));
  const settled = (offsets: Offsets): Offsets =>
    sightings(sample, offsets).map((seen) => seen.length >= 0.7 * majority ? median(seen) : undefined);
  let agreed = minBy(sample.map((view) => settled(bestOwn(view))), cost) ?? [];
  if (sample.length < 3) return agreed;
  for (const side of [...SIDES, ...SIDES]) {
    const { tolerance } = sample[0], inner = (agreed[side] ?? 0) + 3 * tolerance;
    const rim = sample.flatMap(({ candidates }) => [...candidates[side], ...candidates[(side + 2) % 4]])
      .map((line) => line.offset).filter((offset) => offset > inner).sort((a, b) => b - a)
      .map((offset) => agreed.with(side, offset))
      .find((trial) => sightings(sample, trial)[side].length > Math.max(2, majority));
    if (rim) agreed = settled(rim);
  }
  return agreed;
}

/** One image's four sides: its own lines where they match `agreed`, or its best guess without. */
export function settleOutline(evidence: OutlineEvidence, agreed?: Offsets): Side[] {
  const offsets = agreed ? bestTurn(evidence, agreed).offsets : bestOwn(evidence);
  return SIDES.map((side) => {
    const own = nearest(evidence, side, offsets[side]);
    const offset = own?.offset ?? offsets[side] ?? guessOffset(evidence.pattern, side);
    const span = lastCorner(evidence.pattern, side + 1) + evidence.pattern.squareSize;
    const ends: readonly Vec2[] = own && covered(own, -span, span) > 0.6
      ? own.pieces.flat()
      : [[-span, offset], [span, offset]];
    return {
      offset,
      source: own ? "image" : offsets[side] === undefined ? "guess" : "known",
      line: fitLine(ends.map(([along, outwards]) => sidePoint(side, along, outwards))),
    };
  });
}
