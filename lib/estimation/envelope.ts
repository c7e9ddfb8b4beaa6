/**
 * Symmetric matrices stored by their envelope: each row from its first non-zero column to the
 * diagonal. Cholesky's factor has the same shape, so a problem that lists its per-frame parameters
 * first and its shared ones last is solved in time and memory linear in the frames.
 */
export class EnvelopeMatrix {
  /** `rows[i][k]` is the entry at row `i`, column `i - k`. */
  readonly rows: Float64Array[] = [];

  constructor(readonly size: number) {
    for (let i = 0; i < size; i++) this.rows.push(new Float64Array(Math.min(i + 1, 8)));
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

  clear(): void {
    for (const row of this.rows) row.fill(0);
  }

  /**
   * Factors the matrix, with its diagonal scaled by `1 + damping`. Gives nothing if a pivot falls
   * under `tolerance` times its diagonal entry: that parameter follows from the earlier ones.
   */
  cholesky(damping = 0, tolerance = 1e-13): Cholesky | undefined {
    const starts = new Int32Array(this.size + 1);
    for (let i = 0; i < this.size; i++) starts[i + 1] = starts[i] + this.rows[i].length;
    const lower = new Float64Array(starts[this.size]);
    for (let i = 0; i < this.size; i++) {
      const row = this.rows[i];
      const at = starts[i];
      // A parameter that no residual touches is held still by the damping alone.
      const diagonal = row[0] === 0 ? damping : row[0] * (1 + damping);
      let pivot = diagonal;
      for (let k = row.length - 1; k > 0; k--) {
        const other = starts[i - k];
        const shared = Math.min(row.length - k, starts[i - k + 1] - other);
        let value = row[k];
        for (let m = 1; m < shared; m++) value -= lower[at + k + m] * lower[other + m];
        value /= lower[other];
        lower[at + k] = value;
        pivot -= value * value;
      }
      if (!(pivot > tolerance * diagonal)) return undefined;
      lower[at] = Math.sqrt(pivot);
    }
    return new Cholesky(lower, starts);
  }
}

/** The factor `L` of `A = L Lᵀ`. */
export class Cholesky {
  constructor(private readonly lower: Float64Array, private readonly starts: Int32Array) {}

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
    const inverse = new EnvelopeMatrix(size);
    const below: number[][] = Array.from({ length: size }, () => []);
    for (let i = 0; i < size; i++) {
      const first = i + 1 - (starts[i + 1] - starts[i]);
      inverse.reach(i, first);
      for (let j = first; j < i; j++) below[j].push(i);
    }
    const { rows } = inverse;
    for (let j = size - 1; j >= 0; j--) {
      const pivot = lower[starts[j]];
      const others = below[j];
      const factors = Float64Array.from(others, (i) => lower[starts[i] + i - j] / pivot);
      const totals = new Float64Array(others.length);
      for (let a = 0; a < others.length; a++) {
        const i = others[a];
        const row = rows[i];
        let total = row[0] * factors[a];
        for (let b = 0; b < a; b++) {
          const value = row[i - others[b]];
          total += value * factors[b];
          totals[b] += value * factors[a];
        }
        totals[a] += total;
      }
      rows[j][0] = 1 / (pivot * pivot);
      for (let a = 0; a < others.length; a++) {
        rows[others[a]][others[a] - j] = -totals[a];
        rows[j][0] += totals[a] * factors[a];
      }
    }
    return inverse;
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
    const unit = new Float64Array(this.starts.length - 1);
    const solved = columns.map((column) => {
      unit[column] = 1;
      const x = this.solve(unit);
      unit[column] = 0;
      return x;
    });
    // Both halves are read from one triangle, so the result is symmetric to the last bit.
    return columns.map((_, i) =>
      columns.map((_, j) => solved[Math.min(i, j)][columns[Math.max(i, j)]])
    );
  }
}
