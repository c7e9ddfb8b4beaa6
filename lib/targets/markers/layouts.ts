/** From a target's keys to what is printed on it. It needs `loadMarkerDetector`, for the markers' codes. */
import { InputError } from "../../errors.ts";
import { indices } from "../../estimation/statistics.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import type { Target } from "../../recording/recording.ts";
import { dictionaryNamed, markerCells } from "../../vision/markers/dictionaries.ts";
import type { Pattern } from "../chessboard/layout.ts";
import type { Print, PrintedMarker } from "../print.ts";
import { mm } from "../sheet.ts";

/** Kalibr's own board. */
export const APRILGRID = {
  dictionary: "DICT_APRILTAG_36h11",
  tagGrid: [6, 6],
  tagSpacing: 0.3,
} as const;
/** No board has more, and each is tested for every ray. */
const MAX_MARKERS = 1000;

type Layout = Pick<Print, "squares"> & {
  readonly markers: readonly Omit<PrintedMarker, "cells">[];
};

export function hasMarkers({ pattern = "chessboard" }: Target): boolean {
  return pattern !== "chessboard";
}

function needed<Key extends keyof Target>(target: Target, key: Key): NonNullable<Target[Key]> {
  const value = target[key];
  if (value === undefined) {
    throw new InputError(`target.${key}`, `is needed for the pattern ${target.pattern}`);
  }
  if (typeof value === "number" && value >= 1) {
    throw new InputError(`target.${key}`, `is ${value}, but its unit is the metre`);
  }
  return value;
}

/** The places of a centred grid, row by row from the top left. */
export function gridPlaces([columns, rows]: Vec2, pitch: number): Vec2[] {
  return indices(columns * rows).map((
    k,
  ) => [
    (k % columns - (columns - 1) / 2) * pitch,
    (Math.floor(k / columns) - (rows - 1) / 2) * pitch,
  ]);
}

/** Markers fill the white squares, row by row. Before 4.6, OpenCV began an even number of rows with a white square. */
function charuco(target: Target): Layout[] {
  const [columns, rows] = needed(target, "innerCorners").map((count) => count + 1);
  const squareSize = needed(target, "squareSize");
  const size = needed(target, "markerSize");
  if (size >= squareSize) {
    throw new InputError(
      "target.markerSize",
      `is ${size}, and has to fit into a square of ${squareSize}`,
    );
  }
  const places = gridPlaces([columns, rows], squareSize);
  return (rows % 2 === 0 ? [0, 1] : [0]).map((first) => {
    const isDark = (k: number): boolean => (k % columns + Math.floor(k / columns)) % 2 === first;
    return {
      squares: places.filter((_, k) => isDark(k)).map((centre) => ({ centre, size: squareSize })),
      markers: places.filter((_, k) => !isDark(k)).map((centre, id) => ({ id, centre, size })),
    };
  });
}

/** Tags are counted from the bottom left, and a small square stands at each of their corners. */
function aprilGrid(target: Target): Layout[] {
  const { tagGrid: [columns, rows] = APRILGRID.tagGrid, tagSpacing = APRILGRID.tagSpacing } =
    target;
  const size = needed(target, "markerSize");
  const pitch = size * (1 + tagSpacing);
  return [{
    markers: gridPlaces([columns, rows], pitch).map(([x, y], id) => ({
      id,
      centre: [x, -y],
      size,
      isTurned: true,
    })),
    squares: gridPlaces([columns + 1, rows + 1], pitch).map((centre) => ({
      centre,
      size: size * tagSpacing,
    })),
  }];
}

function singleMarkers(target: Target): Layout[] {
  const size = needed(target, "markerSize");
  const markers = needed(target, "markers").map((marker) => ({ ...marker, size }));
  const twice = markers.find(({ id }, k) => markers.findIndex((other) => other.id === id) !== k);
  if (twice) throw new InputError("target.markers", `has the id ${twice.id} twice`);
  return [{ markers, squares: [] }];
}

const LAYOUTS = { charuco, aprilgrid: aprilGrid, markers: singleMarkers };

/** The prints that a target may be, the usual one first. */
export function printsOf(target: Target): Print[] {
  const pattern = target.pattern as Print["pattern"];
  const named = pattern === "aprilgrid"
    ? target.dictionary ?? APRILGRID.dictionary
    : needed(target, "dictionary");
  const code = {
    dictionary: dictionaryNamed(named, "target.dictionary"),
    border: pattern === "aprilgrid" ? 2 : 1,
  };
  const { holes = [], boardSize, patternOffset = [0, 0] } = target;
  return LAYOUTS[pattern](target).map(({ markers, squares }) => {
    if (markers.length > MAX_MARKERS) {
      throw new InputError("target", `has ${markers.length} markers; the limit is ${MAX_MARKERS}`);
    }
    // Holes and single markers are given from the board's middle.
    const shifted = <One extends { centre: Vec2 }>(one: One): One => ({
      ...one,
      centre: [one.centre[0] - patternOffset[0], one.centre[1] - patternOffset[1]],
    });
    const placed = pattern === "markers" ? markers.map(shifted) : markers;
    const cut = holes.map(shifted);
    const all = [
      ...placed,
      ...squares,
      ...cut.map(({ centre, radius }) => ({ centre, size: 2 * radius })),
    ];
    const [across, down] = [0, 1].map((axis) =>
      Math.max(...all.map(({ centre, size }) => Math.abs(centre[axis]) + size / 2))
    );
    if (boardSize && 2 * Math.max(across, down) > Math.max(...boardSize) + 1e-9) {
      throw new InputError(
        "target.boardSize",
        `the markers and holes alone take ${mm(2 * across)} × ${mm(2 * down)} mm`,
      );
    }
    const printed = placed.map((marker) => {
      const cells = markerCells(marker.id, code);
      return {
        ...marker,
        cells: marker.isTurned ? cells.map((row) => row.toReversed()).reverse() : cells,
      };
    });
    return { pattern, ...code, markers: printed, squares, holes: cut, reach: [across, down] };
  });
}

/** The length by which a print's outline is sought: a ChArUco's square, or else half a marker. */
export function unitOf({ pattern, squares, markers }: Print): number {
  return pattern === "charuco" ? squares[0].size : markers[0].size / 2;
}

/** A print as the lattice of that unit which fits within it. */
export function patternOfPrint(print: Print): Pattern {
  const squareSize = unitOf(print);
  const [columns, rows] = print.reach.map((half) =>
    Math.max(2, Math.floor(2 * half / squareSize + 1e-6) - 1)
  );
  return { size: [columns, rows], squareSize, firstSquareDark: true, print };
}
