/** Sparse symmetric matrices, and their factors. */
import { release } from "../release.ts";
import { type Scratch, withScratch } from "../simd/kernels.ts";
import { indices } from "./statistics.ts";

/**
 * Symmetric matrices stored by their envelope: each row from its first non-zero column to the
 * diagonal. Cholesky's factor has the same shape, so a problem that lists its per-frame parameters
 * first and its shared ones last is solved in time and memory linear in the frames.
 */
export class EnvelopeMatrix {
  /** `rows[i][k]` is the entry at row `i`, column `i - k`. */
  readonly rows: Float64Array[] = [];

  constructor(readonly size: number, rows?: Float64Array[]) {
    for (let i = 0; i < size; i++) {
      this.rows.push(rows?.[i] ?? new Float64Array(Math.min(i + 1, 8)));
    }
  }

  static fromDense(dense: readonly (readonly number[])[]): EnvelopeMatrix {
    const matrix = new EnvelopeMatrix(dense.length);
    dense.forEach((values, i) => {
      const row = matrix.reach(i, 0);
      for (let j = 0; j <= i; j++) row[i - j] = values[j];
    });
    return matrix;
  }

  /** Row `i`, widened to hold `column`. */
  reach(i: number, column: number): Float64Array {
    if (this.rows[i].length <= i - column) {
      const wider = new Float64Array(i - column + 1);
      wider.set(this.rows[i]);
      this.rows[i] = wider;
    }
    return this.rows[i];
  }

  /** `xᵀ A x` for a sparse `x` whose columns ascend. Entries outside the envelope count as zero. */
  quadraticForm(columns: readonly number[], x: ArrayLike<number>): number {
    let total = 0;
    for (let a = 0; a < columns.length; a++) {
      if (x[a] === 0) continue;
      const i = columns[a];
      const row = this.rows[i];
      let half = 0.5 * row[0] * x[a];
      for (let b = a - 1; b >= 0 && i - columns[b] < row.length; b--) {
        half += row[i - columns[b]] * x[b];
      }
      total += 2 * half * x[a];
    }
    return total;
  }

  /** A matrix of zeros with the same envelope. */
  zerosLike(): EnvelopeMatrix {
    const starts = this.#starts();
    return overEntries(new Float64Array(starts[this.size]), starts);
  }

  /** Where each row would start if all lay one after another, and where the last would end. */
  #starts(): Int32Array {
    const starts = new Int32Array(this.size + 1);
    for (let i = 0; i < this.size; i++) starts[i + 1] = starts[i] + this.rows[i].length;
    return starts;
  }

  clear(): void {
    for (const row of this.rows) row.fill(0);
  }

  /**
   * Factors the matrix, with its diagonal scaled by `1 + damping`. Gives nothing if a pivot falls
   * under `tolerance` times its diagonal entry: that parameter follows from the earlier ones.
   */
  cholesky(damping = 0, tolerance = 1e-13): Cholesky | undefined {
    const starts = this.#starts();
    return withScratch((scratch) => {
      const [matrix, startsAt] = reserveEnvelope(scratch, starts);
      const lower = scratch.doubles(matrix, starts[this.size]);
      for (let i = 0; i < this.size; i++) lower.set(this.rows[i], starts[i]);
      const isRegular = scratch.kernels.factorEnvelope(
        matrix,
        startsAt,
        this.size,
        damping,
        tolerance,
      );
      return isRegular ? new Cholesky(lower.slice(), starts) : undefined;
    });
  }
}

function overEntries(entries: Float64Array, starts: Int32Array): EnvelopeMatrix {
  const size = starts.length - 1;
  return new EnvelopeMatrix(
    size,
    indices(size).map((i) => entries.subarray(starts[i], starts[i + 1])),
  );
}

/** The addresses of room for a matrix, and of a copy of where its rows start. */
function reserveEnvelope(scratch: Scratch, starts: Int32Array): [number, number] {
  const matrix = scratch.reserve(8 * starts[starts.length - 1]);
  const startsAt = scratch.reserve(starts.byteLength);
  scratch.integers(startsAt, starts.length).set(starts);
  return [matrix, startsAt];
}

/** The factor `L` of `A = L Lᵀ`. */
export class Cholesky {
  constructor(private readonly lower: Float64Array, private readonly starts: Int32Array) {}

  /** Frees its memory. It must not be used afterwards. */
  release(): void {
    release(this.lower);
  }

  /** `L⁻¹ b`: if `A` is the covariance of `b`, the result has unit covariance. */
  whiten(b: ArrayLike<number>): Float64Array {
    const { lower, starts } = this;
    const x = new Float64Array(b);
    for (let i = 0; i < x.length; i++) {
      const at = starts[i];
      const length = starts[i + 1] - at;
      let value = x[i];
      for (let k = 1; k < length; k++) value -= lower[at + k] * x[i - k];
      x[i] = value / lower[at];
    }
    return x;
  }

  /** {@link whiten} for a `b` with few entries, whose columns ascend. A frame's residual then costs only that frame and what is shared. */
  whitenSparse(columns: readonly number[], values: ArrayLike<number>): SparseVector {
    const { lower, starts } = this;
    const places: number[] = [];
    const entries: number[] = [];
    const whitened = { places, entries };
    for (let i = columns[0], next = 0; i + 1 < starts.length; i++) {
      const at = starts[i];
      const first = i + 1 - (starts[i + 1] - at);
      let value = 0;
      for (; next < columns.length && columns[next] === i; next++) value += values[next];
      for (let k = places.length - 1; k >= 0 && places[k] >= first; k--) {
        value -= lower[at + i - places[k]] * entries[k];
      }
      if (value === 0) continue;
      places.push(i);
      entries.push(value / lower[at]);
    }
    return whitened;
  }

  /** `A⁻¹ b`. */
  solve(b: ArrayLike<number>): Float64Array {
    const { lower, starts } = this;
    const x = this.whiten(b);
    for (let i = x.length - 1; i >= 0; i--) {
      const at = starts[i];
      const length = starts[i + 1] - at;
      const value = x[i] /= lower[at];
      for (let k = 1; k < length; k++) x[i - k] -= lower[at + k] * value;
    }
    return x;
  }

  /** The entries of `A⁻¹` within the envelope, by Takahashi's recurrence. It costs as much as factoring. */
  selectedInverse(): EnvelopeMatrix {
    const { lower, starts } = this;
    const size = starts.length - 1;
    const entries = withScratch((scratch) => {
      const [matrix, startsAt] = reserveEnvelope(scratch, starts);
      const work = scratch.reserve(3 * 8 * size);
      scratch.doubles(matrix, lower.length).set(lower);
      scratch.kernels.invertEnvelope(matrix, startsAt, size, work);
      return scratch.doubles(matrix, lower.length).slice();
    });
    return overEntries(entries, starts);
  }

  /** The logarithm of `A`'s determinant. */
  logDeterminant(): number {
    let total = 0;
    for (let i = 0; i + 1 < this.starts.length; i++) {
      total += 2 * Math.log(this.lower[this.starts[i]]);
    }
    return total;
  }

  /** The rows and columns `columns` of `A⁻¹`. */
  inverseBlock(columns: readonly number[]): number[][] {
    const whitened = columns.map((column) => this.whitenSparse([column], [1]));
    const lower = whitened.map((a, i) => whitened.slice(0, i + 1).map((b) => sparseInner(a, b)));
    return columns.map((_, i) => columns.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  }
}

/** The entries of a vector that are not zero, by ascending place. */
export interface SparseVector {
  readonly places: readonly number[];
  readonly entries: readonly number[];
}

export function sparseInner(a: SparseVector, b: SparseVector): number {
  let total = 0;
  for (let i = a.places.length - 1, j = b.places.length - 1; i >= 0 && j >= 0;) {
    const gap = a.places[i] - b.places[j];
    if (gap === 0) total += a.entries[i--] * b.entries[j--];
    else if (gap > 0) i--;
    else j--;
  }
  return total;
}
