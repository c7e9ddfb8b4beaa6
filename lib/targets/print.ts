/** What is printed on a board with markers, and cut out of it. Places are in metres from the pattern's middle, x across and y down. */
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { Hole } from "../recording/recording.ts";

export interface Square {
  readonly centre: Vec2;
  readonly size: number;
}

export interface PrintedMarker extends Square {
  readonly id: number;
  /** Whether it is printed upside down, as in Kalibr's grids. */
  readonly isTurned?: boolean;
  /** As printed, row by row: true where dark. */
  readonly cells: readonly (readonly boolean[])[];
}

export interface Print {
  readonly pattern: "charuco" | "aprilgrid" | "markers";
  readonly dictionary: string;
  /** The width of the markers' black border, in cells. */
  readonly border: number;
  readonly markers: readonly PrintedMarker[];
  /** The plain dark squares. */
  readonly squares: readonly Square[];
  readonly holes: readonly Hole[];
  /** How far all that reaches from the middle, across and down. */
  readonly reach: Vec2;
}

function holds({ centre, size }: Square, x: number, y: number): boolean {
  return Math.abs(x - centre[0]) < size / 2 && Math.abs(y - centre[1]) < size / 2;
}

export function isPrintedAt({ markers, squares }: Print, [x, y]: Vec2 | Vec3): boolean {
  const marker = markers.find((one) => holds(one, x, y));
  if (!marker) return squares.some((square) => holds(square, x, y));
  const { cells, centre, size } = marker;
  const cell = (offset: number): number =>
    Math.min(cells.length - 1, Math.floor((offset / size + 0.5) * cells.length));
  return cells[cell(y - centre[1])][cell(x - centre[0])];
}

/** A marker's corners in the order that the detector gives them. */
export function markerCorners({ centre: [x, y], size, isTurned }: PrintedMarker): Vec2[] {
  const half = isTurned ? -size / 2 : size / 2;
  return [[x - half, y - half], [x + half, y - half], [x + half, y + half], [x - half, y + half]];
}
