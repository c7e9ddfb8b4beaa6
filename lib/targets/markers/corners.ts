/** The corners of a board with markers in one image, each with its place on the board. Any part of the board will do. */
import { orUndefined, StageError } from "../../errors.ts";
import { mean, minBy, rms } from "../../estimation/statistics.ts";
import { type Camera, project } from "../../geometry/camera.ts";
import { planeMap } from "../../geometry/homography.ts";
import { transformPoint } from "../../geometry/transform.ts";
import { distance2, type Vec2 } from "../../geometry/vector.ts";
import { type CornerMatches, estimateBoardPose } from "../../vision/board_pose.ts";
import { levelFor, refineCorner, squareWidth } from "../../vision/corner.ts";
import type { Image } from "../../vision/image.ts";
import { findMarkers, type Marker } from "../../vision/markers/detect.ts";
import { markerCorners, type Print, type PrintedMarker } from "../print.ts";
import { unitOf } from "./layouts.ts";

/** The fewest corners that give a pose and check it: two markers', or as many of a ChArUco's. */
const LEAST_CORNERS = 8;
/** Markers that miss their places by more than this share of their side are not laid out as stated. */
const MAX_MISS = 0.35;
/** The share of the markers that may be dropped as something else, such as another board's. */
const MAX_STRAYS = 0.25;
/** `refineCorner` looks at a third of a square. This makes a square of the width that may be looked at. */
const SQUARE_PER_WINDOW = 2.7;
/** The window's greatest radius in pixels of its level, and the width of that square at which a coarser level is taken. */
const WINDOW = { radius: 7, square: 24 };

interface Placed {
  readonly pixels: readonly Vec2[];
  readonly printed: PrintedMarker;
}

export interface MarkerBoard {
  readonly print: Print;
  readonly corners: CornerMatches;
}

function matchesOf(markers: readonly Placed[]): CornerMatches {
  return {
    pixels: markers.flatMap(({ pixels }) => pixels),
    points: markers.flatMap(({ printed }) => markerCorners(printed)),
  };
}

/** By what share of its side each marker misses where all of them together put it. */
function missesOf(markers: readonly Placed[], camera?: Camera): number[] {
  const pose = camera && orUndefined(() => estimateBoardPose(camera, matchesOf(markers)));
  const map = pose
    ? (point: Vec2): Vec2 => project(camera, transformPoint(pose.cameraFromBoard, [...point, 0]))
    : planeMap(matchesOf(markers));
  return markers.map(({ pixels, printed }) =>
    rms(markerCorners(printed).map((point, k) => distance2(map(point), pixels[k]))) /
    mean(pixels.map((pixel, k) => distance2(pixel, pixels[(k + 1) % 4])))
  );
}

/** The markers that lie as a print has them. None if too many do not. */
function placeMarkers(found: readonly Marker[], print: Print, camera?: Camera): Placed[] {
  let placed = found.flatMap(({ id, corners }) =>
    print.markers.filter((one) => one.id === id).map((printed) => ({ printed, pixels: corners }))
  );
  for (const least = Math.max(1, (1 - MAX_STRAYS) * placed.length); placed.length >= least;) {
    const misses = missesOf(placed, camera);
    const worst = Math.max(...misses);
    if (worst < MAX_MISS) return placed;
    placed = placed.toSpliced(Math.max(0, misses.indexOf(worst)), 1);
  }
  return [];
}

/** A point where two dark squares touch, near some markers. Within `window` metres it looks the same after a half turn. */
function saddleAt(
  levels: readonly Image[],
  point: Vec2,
  { near, window }: { near: readonly Placed[]; window: number },
): Vec2 | undefined {
  const map = planeMap(matchesOf(near));
  const pixel = map(point);
  const [across, down] = [[window, 0], [0, window]].map(([x, y]): Vec2 => {
    const [u, v] = map([point[0] + x, point[1] + y]);
    return [SQUARE_PER_WINDOW * (u - pixel[0]), SQUARE_PER_WINDOW * (v - pixel[1])];
  });
  const guess = { pixel, across, down };
  const refined = refineCorner(levels, guess, {
    level: levelFor(levels, guess, WINDOW.square),
    radius: WINDOW.radius,
  });
  return refined && distance2(refined.pixel, pixel) < squareWidth(guess) / SQUARE_PER_WINDOW + 1
    ? refined.pixel
    : undefined;
}

/** A chessboard's corner counts if both markers beside it were read, which shows that nothing hides it. */
function charucoCorners(
  levels: readonly Image[],
  placed: readonly Placed[],
  print: Print,
): [Vec2, Vec2 | undefined][] {
  const square = unitOf(print);
  const { size, cells } = print.markers[0];
  const window = (square - size) / 2 + size / cells.length;
  return placed.flatMap((a, k) =>
    placed.slice(k + 1).flatMap((b): [Vec2, Vec2 | undefined][] => {
      const [from, to] = [a.printed.centre, b.printed.centre];
      if (distance2(from, to) > 1.5 * square) return [];
      const point: Vec2 = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      return [[point, saddleAt(levels, point, { near: [a, b], window })]];
    })
  );
}

/** A tag's corner touches a small square, so it is a saddle too, which exposure does not move. */
function tagCorners(
  levels: readonly Image[],
  placed: readonly Placed[],
  print: Print,
): [Vec2, Vec2 | undefined][] {
  const { size, cells } = print.markers[0];
  const window = Math.min(print.squares[0].size, print.border * size / cells.length);
  return placed.flatMap((marker) =>
    markerCorners(marker.printed).map((
      point,
    ): [Vec2, Vec2 | undefined] => [point, saddleAt(levels, point, { near: [marker], window })])
  );
}

function cornersOf(
  levels: readonly Image[],
  placed: readonly Placed[],
  print: Print,
): CornerMatches {
  if (print.pattern === "markers") return matchesOf(placed);
  const found = (print.pattern === "charuco" ? charucoCorners : tagCorners)(levels, placed, print)
    .filter(([, pixel]) => pixel);
  return { points: found.map(([point]) => point), pixels: found.map(([, pixel]) => pixel!) };
}

const LAYOUT_KEYS = {
  charuco: "innerCorners, squareSize and markerSize",
  aprilgrid: "tagGrid and tagSpacing",
  markers: "markers and markerSize",
};

/** `prints` are the layouts that the board may have, all of one dictionary. */
export function findMarkerBoard(
  levels: readonly Image[],
  prints: readonly Print[],
  camera?: Camera,
): MarkerBoard {
  const [{ dictionary, border, pattern, markers }] = prints;
  const found = findMarkers(levels[0], { dictionary, border, camera });
  const refuse = (problem: string): StageError => new StageError("markers", problem);
  if (found.length === 0) throw refuse(`no marker of ${dictionary} was found`);
  const ids = `${dictionary} shows the ids ${found.map(({ id }) => id).join(", ")}`;
  if (!found.some(({ id }) => markers.some((marker) => marker.id === id))) {
    throw refuse(`${ids}, and the target has none of them`);
  }
  const { print, placed } = minBy(
    prints.map((one) => ({ print: one, placed: placeMarkers(found, one, camera) })),
    (one) => -one.placed.length,
  )!;
  if (placed.length === 0) {
    throw refuse(`${ids}, but not where the target has them; check its ${LAYOUT_KEYS[pattern]}`);
  }
  const corners = cornersOf(levels, placed, print);
  const isSpread = [0, 1].every((axis) =>
    new Set(corners.points.map((point) => point[axis].toFixed(6))).size > 1
  );
  if (isSpread && corners.points.length >= Math.min(LEAST_CORNERS, 4 * markers.length)) {
    return { print, corners };
  }
  throw refuse(
    `only ${corners.points.length} corners of the board were found, by ${placed.length} markers of ${dictionary}`,
  );
}
