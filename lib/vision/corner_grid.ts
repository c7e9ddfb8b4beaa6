/** Grows a lattice of corners outwards from one square, testing the image at each new place. */
import { addScaled2, cross2, subtract2, type Vec2 } from "../geometry/vector.ts";
import { cornerContrast, type CornerGuess, levelFor, refineCorner, squareWidth } from "./corner.ts";
import type { Image } from "./image.ts";

/** The share of a line's last bend that is expected to go on. All of it would amplify noise. */
const BEND_GAIN = 0.7;
/** In pixels: the narrowest square that shows a corner; and a probe's least square and its window. */
const MIN_SQUARE = 3;
const PROBE_SQUARE = 7;
const PROBE_RADIUS = 4;
/** How far a corner may be from its prediction, in squares. */
const MAX_MISS = 0.2;
/** Its least contrast, as a share of its neighbour's. A shadow's edge may lie between them. */
const MIN_CONTRAST_SHARE = 0.25;
/** How much it may differ from its half turn, as a share of its contrast. An outer corner gives more. */
const MAX_ASYMMETRY = 0.3;

export interface GridCorner extends CornerGuess {
  readonly column: number;
  readonly row: number;
  /** Signed, as from `cornerContrast`: it alternates between neighbours. */
  readonly contrast: number;
  /** How much the corner differs from its half turn, as a share of the contrast. */
  readonly asymmetry: number;
}

const STEPS: readonly Vec2[] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
const DIAGONALS: readonly Vec2[] = [[1, 1], [-1, 1], [-1, -1], [1, -1]];

/** Corners by column and row. Any outline is allowed, and holes. */
export class CornerGrid {
  readonly #corners = new Map<number, GridCorner>();

  get corners(): GridCorner[] {
    return [...this.#corners.values()];
  }

  at(column: number, row: number): GridCorner | undefined {
    return this.#corners.get(column * 4096 + row);
  }

  set(corner: GridCorner): void {
    this.#corners.set(corner.column * 4096 + corner.row, corner);
  }

  delete(corner: GridCorner): void {
    this.#corners.delete(corner.column * 4096 + corner.row);
  }

  /** The three other corners of each whole square that has a corner at this place. */
  squaresAt(column: number, row: number): GridCorner[][] {
    const squares: GridCorner[][] = [];
    for (const [i, j] of DIAGONALS) {
      const a = this.at(column + i, row);
      const b = this.at(column, row + j);
      const opposite = this.at(column + i, row + j);
      if (a && b && opposite) squares.push([a, b, opposite]);
    }
    return squares;
  }

  /** Where the neighbours put a corner: by completing squares, or else by extending a line. */
  predict(column: number, row: number): Vec2 | undefined {
    const guesses = this.squaresAt(column, row).map(([a, b, opposite]) =>
      addScaled2(a.pixel, subtract2(b.pixel, opposite.pixel), 1)
    );
    for (const [i, j] of STEPS) {
      const a = this.at(column + i, row + j);
      const b = this.at(column + 2 * i, row + 2 * j);
      if (!a || !b) continue;
      const c = this.at(column + 3 * i, row + 3 * j);
      const step = subtract2(a.pixel, b.pixel);
      const bend = c ? subtract2(step, subtract2(b.pixel, c.pixel)) : [0, 0] as const;
      guesses.push(addScaled2(addScaled2(a.pixel, step, 1), bend, BEND_GAIN));
    }
    if (guesses.length === 0) return undefined;
    return guesses.reduce<Vec2>((mean, p) => addScaled2(mean, p, 1 / guesses.length), [0, 0]);
  }

  /** The corner with its axes measured from whichever neighbours it has. */
  withAxes(corner: GridCorner): GridCorner {
    const axis = (i: number, j: number, fallback: Vec2): Vec2 => {
      const next = this.at(corner.column + i, corner.row + j);
      const previous = this.at(corner.column - i, corner.row - j);
      if (!next && !previous) return fallback;
      const span = subtract2((next ?? corner).pixel, (previous ?? corner).pixel);
      return next && previous ? [span[0] / 2, span[1] / 2] : span;
    };
    return { ...corner, across: axis(1, 0, corner.across), down: axis(0, 1, corner.down) };
  }
}

/** Looks for a corner within a fifth of a square of the guess, of the other shade than `beside`. */
export function probeCorner(
  levels: readonly Image[],
  guess: GridCorner,
  beside: GridCorner,
): GridCorner | undefined {
  if (squareWidth(guess) < MIN_SQUARE) return undefined;
  const refined = refineCorner(levels, guess, {
    level: levelFor(levels, guess, PROBE_SQUARE),
    radius: PROBE_RADIUS,
  });
  if (!refined) return undefined;
  const { pixel } = refined;
  const miss = subtract2(pixel, guess.pixel);
  const limit = MAX_MISS * cross2(guess.across, guess.down);
  if (Math.abs(cross2(miss, guess.across)) > limit || Math.abs(cross2(miss, guess.down)) > limit) {
    return undefined;
  }
  const contrast = cornerContrast(levels, { ...guess, pixel });
  const asymmetry = refined.asymmetry / Math.abs(contrast);
  if (!(contrast / beside.contrast < -MIN_CONTRAST_SHARE && asymmetry < MAX_ASYMMETRY)) {
    return undefined;
  }
  return { ...guess, pixel, contrast, asymmetry };
}

/** Adds every corner that can be reached. `isTaken` tells which pixels other boards hold. */
export function growGrid(
  levels: readonly Image[],
  grid: CornerGrid,
  isTaken: (pixel: Vec2) => boolean,
): void {
  const queue = grid.corners;
  for (const from of queue) {
    for (const [i, j] of STEPS) {
      const column = from.column + i;
      const row = from.row + j;
      const pixel = !grid.at(column, row) && grid.predict(column, row);
      if (!pixel || isTaken(pixel)) continue;
      const guess = grid.withAxes({ ...grid.withAxes(from), column, row, pixel });
      const found = probeCorner(levels, guess, from);
      if (!found) continue;
      grid.set(found);
      queue.push(found);
    }
  }
}
