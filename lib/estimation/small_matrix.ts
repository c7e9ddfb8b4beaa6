/** Matrices of a few rows as plain arrays. `ml-matrix` spends longer allocating one than multiplying it. */

export type Rows = readonly (readonly number[])[];

export function transposed(a: Rows): number[][] {
  return a[0].map((_, j) => a.map((row) => row[j]));
}

export function product(a: Rows, b: Rows): number[][] {
  return a.map((row) =>
    b[0].map((_, j) => {
      let total = 0;
      for (let k = 0; k < row.length; k++) total += row[k] * b[k][j];
      return total;
    })
  );
}

/** `a + factor · b`. */
export function plus(a: Rows, b: Rows, factor = 1): number[][] {
  return a.map((row, i) => row.map((value, j) => value + factor * b[i][j]));
}

/** The inverse of a positive definite matrix, which needs no pivoting. */
export function inverted(a: Rows): number[][] {
  const rows = a.map((row) => [...row]);
  rows.forEach((pivot, k) => {
    const gain = 1 / pivot[k];
    pivot[k] = 1;
    for (let j = 0; j < pivot.length; j++) pivot[j] *= gain;
    for (const row of rows) {
      if (row === pivot) continue;
      const factor = row[k];
      row[k] = 0;
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows;
}
