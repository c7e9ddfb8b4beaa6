/** What the kinds of residual share. */
import type { Link } from "../../estimation/chain.ts";
import type { Vec2, Vec3 } from "../../geometry/vector.ts";
import type { Layout, RigState } from "../layout.ts";
import type { NoiseName } from "../priors.ts";
import type { Rig } from "../rig.ts";

/** One error with its derivatives and its noise. Its arrays are reused after the call. */
export interface Residual {
  readonly error: number;
  readonly row: Row;
  /** The known part of its standard deviation. */
  readonly sigma: number;
  /** Noise of unknown size that adds to it, times `gain`. */
  readonly excess?: NoiseName;
  readonly gain?: number;
  /** A second such noise. */
  readonly also?: { readonly excess: NoiseName; readonly gain: number };
  /** A `tie` is all that joins a view's LiDAR to its cameras. A `mark` may belong to another line. */
  readonly role: "corner" | "range" | "mark" | "tie" | "prior";
}

export type Emit = (residual: Residual) => void;

/** Everything that a residual may depend on. */
export interface Context {
  readonly rig: Rig;
  readonly layout: Layout;
  readonly state: RigState;
}

/** The derivatives of residuals that depend on the same parameters. */
export class Row {
  readonly columns: number[];
  readonly values: Float64Array;

  constructor(columns: readonly number[]) {
    // An insertion sort, since they come nearly in order. `| 0` has the engine keep them as integers.
    const sorted: number[] = [];
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k] | 0;
      let place = sorted.push(column) - 1;
      for (; place > 0 && sorted[place - 1] > column; place--) sorted[place] = sorted[place - 1];
      sorted[place] = column;
    }
    this.columns = sorted;
    this.values = new Float64Array(columns.length);
  }

  /** Where a column's derivative stands in `values`. */
  at(column: number): number {
    return this.columns.indexOf(column);
  }

  /** A transform whose derivatives go into this row. None if it is not a parameter. */
  link(pose: Link["pose"], column: number | undefined, isInverse = false): Link[] {
    return column === undefined ? [] : [{ pose, at: this.at(column), isInverse }];
  }
}

/** x², x y and y² at a place on a board, counted in its half sizes. A bend is a sum of these. */
export function bendTerms({ halfSize }: Rig, place: Vec2 | Vec3): Vec3 {
  if (!halfSize) return [0, 0, 0];
  const x = place[0] / halfSize[0];
  const y = place[1] / halfSize[1];
  return [x * x, x * y, y * y];
}

export function bendOf({ layout: { bend }, state: { values } }: Context): Vec3 {
  return bend
    ? [values[bend.columns[0]], values[bend.columns[1]], values[bend.columns[2]]]
    : [0, 0, 0];
}

/** The slopes of the bent surface along x and y. */
export function bendSlopes({ halfSize }: Rig, bend: Vec3, place: Vec2 | Vec3): Vec2 {
  if (!halfSize) return [0, 0];
  const x = place[0] / halfSize[0];
  const y = place[1] / halfSize[1];
  return [
    (2 * bend[0] * x + bend[1] * y) / halfSize[0],
    (2 * bend[2] * y + bend[1] * x) / halfSize[1],
  ];
}
