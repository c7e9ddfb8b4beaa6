/**
 * AssemblyScript kernels on a symmetric matrix in 64-bit floats, stored by its envelope. Row `i`
 * begins at entry `starts[i]` with its diagonal, and runs to the left from there.
 */

@inline
function startOf(starts: usize, row: i32): i32 {
  return load<i32>(starts + 4 * row);
}

@inline
function lengthOf(starts: usize, row: i32): i32 {
  return startOf(starts, row + 1) - startOf(starts, row);
}

@inline
function bothLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

@inline
function dot(a: usize, b: usize, count: i32): f64 {
  let first = f64x2.splat(0);
  let second = f64x2.splat(0);
  let i = 0;
  for (; i + 32 <= 8 * count; i += 32) {
    first = f64x2.add(first, f64x2.mul(v128.load(a + i), v128.load(b + i)));
    second = f64x2.add(second, f64x2.mul(v128.load(a + i, 16), v128.load(b + i, 16)));
  }
  let total = bothLanes(f64x2.add(first, second));
  for (; i < 8 * count; i += 8) total += load<f64>(a + i) * load<f64>(b + i);
  return total;
}

/** Replaces the matrix by Cholesky's factor, after scaling its diagonal by `1 + damping`. False if a pivot is too small. */
export function factorEnvelope(matrix: usize, starts: usize, size: i32, damping: f64, tolerance: f64): bool {
  for (let i = 0; i < size; i++) {
    const row = matrix + 8 * startOf(starts, i);
    const length = lengthOf(starts, i);
    // A parameter that no residual touches is held still by the damping alone.
    const diagonal = load<f64>(row) === 0 ? damping : load<f64>(row) * (1 + damping);
    let pivot = diagonal;
    for (let k = length - 1; k > 0; k--) {
      const other = matrix + 8 * startOf(starts, i - k);
      const shared = min(length - k, lengthOf(starts, i - k)) - 1;
      const value = (load<f64>(row + 8 * k) - dot(row + 8 * k + 8, other + 8, shared)) / load<f64>(other);
      store<f64>(row + 8 * k, value);
      pivot -= value * value;
    }
    if (!(pivot > tolerance * diagonal)) return false;
    store<f64>(row, sqrt(pivot));
  }
  return true;
}

/** Gives the dot product of `values` and `factors`, and adds `gain` times `values` to `totals`. */
@inline
function dotAndAdd(values: usize, factors: usize, totals: usize, count: i32, gain: f64): f64 {
  let pairs = f64x2.splat(0);
  let i = 0;
  for (; i + 16 <= 8 * count; i += 16) {
    const two = v128.load(values + i);
    pairs = f64x2.add(pairs, f64x2.mul(two, v128.load(factors + i)));
    v128.store(totals + i, f64x2.add(v128.load(totals + i), f64x2.mul(two, f64x2.splat(gain))));
  }
  if (i === 8 * count) return bothLanes(pairs);
  const last = load<f64>(values + i);
  store<f64>(totals + i, load<f64>(totals + i) + last * gain);
  return bothLanes(pairs) + last * load<f64>(factors + i);
}

/**
 * Replaces Cholesky's factor by the inverse's entries within the envelope (Takahashi's recurrence),
 * column by column from the last. `work` holds `3 size` floats.
 */
export function invertEnvelope(matrix: usize, starts: usize, size: i32, work: usize): void {
  const factors = work;
  const totals = work + 8 * size;
  // The rows that reach the column, from the last one up; and where each run of adjoining ones ends.
  const rows = work + 16 * size;
  const runEnds = work + 20 * size;
  let count = 0;
  for (let j = size - 1; j >= 0; j--) {
    const pivot = load<f64>(matrix + 8 * startOf(starts, j));
    let kept = 0;
    for (let a = 0; a < count; a++) {
      const i = load<i32>(rows + 4 * a);
      if (i - j >= lengthOf(starts, i)) continue;
      store<i32>(rows + 4 * kept, i);
      store<f64>(factors + 8 * kept, load<f64>(matrix + 8 * (startOf(starts, i) + i - j)) / pivot);
      store<f64>(totals + 8 * kept++, 0);
    }
    count = kept;
    for (let a = count - 1; a >= 0; a--) {
      const adjoins = a + 1 < count && load<i32>(rows + 4 * a, 4) === load<i32>(rows + 4 * a) - 1;
      store<i32>(runEnds + 4 * a, adjoins ? load<i32>(runEnds + 4 * a, 4) : a + 1);
    }
    let diagonal = 1 / (pivot * pivot);
    for (let a = 0; a < count; a++) {
      const i = load<i32>(rows + 4 * a);
      const row = matrix + 8 * startOf(starts, i);
      const gain = load<f64>(factors + 8 * a);
      let total = load<f64>(totals + 8 * a) + load<f64>(row) * gain;
      for (let b = a + 1; b < count; b = load<i32>(runEnds + 4 * b)) {
        const run = row + 8 * (i - load<i32>(rows + 4 * b));
        total += dotAndAdd(run, factors + 8 * b, totals + 8 * b, load<i32>(runEnds + 4 * b) - b, gain);
      }
      store<f64>(row + 8 * (i - j), -total);
      diagonal += total * gain;
    }
    store<f64>(matrix + 8 * startOf(starts, j), diagonal);
    store<i32>(rows + 4 * count++, j);
  }
}
