/** AssemblyScript kernels for a chessboard's corners, on grids of 32-bit floats. */

@inline
function times(at: usize, factor: f32): v128 {
  return f32x4.mul(v128.load(at), f32x4.splat(factor));
}

/** The negated determinant of the Hessian, which peaks where the brightness has a saddle. The border is not valid. */
export function saddleResponse(grid: usize, out: usize, width: i32, height: i32): void {
  const row = 4 * width;
  for (let i = row + 4; i < (height - 1) * row; i += 16) {
    const at = grid + i;
    const twice = times(at, 2);
    const falling = f32x4.add(v128.load(at + row + 4), v128.load(at - row - 4));
    const rising = f32x4.add(v128.load(at + row - 4), v128.load(at - row + 4));
    const xy = f32x4.mul(f32x4.sub(falling, rising), f32x4.splat(0.25));
    const xx = f32x4.sub(f32x4.add(v128.load(at - 4), v128.load(at + 4)), twice);
    const yy = f32x4.sub(f32x4.add(v128.load(at - row), v128.load(at + row)), twice);
    v128.store(out + i, f32x4.sub(f32x4.mul(xy, xy), f32x4.mul(xx, yy)));
  }
}

@inline
function largest(a: usize, b: usize, c: usize, d: usize): v128 {
  return f32x4.pmax(f32x4.pmax(v128.load(a), v128.load(b)), f32x4.pmax(v128.load(c), v128.load(d)));
}

/** Lists the cells that reach `least`, beat their earlier neighbours and match their later ones. Gives their number. */
export function localPeaks(grid: usize, width: i32, height: i32, border: i32, least: f32, peaks: usize): i32 {
  const row = 4 * width;
  let count = 0;
  for (let y = border; y < height - border; y++) {
    for (let x = border; x < width - border; x += 4) {
      const at = grid + y * row + 4 * x;
      const value = v128.load(at);
      const earlier = largest(at - 4, at - row - 4, at - row, at - row + 4);
      const later = f32x4.pmax(largest(at + 4, at + row - 4, at + row, at + row + 4), f32x4.splat(least));
      let lanes = i32x4.bitmask(v128.and(f32x4.gt(value, earlier), f32x4.ge(value, later)));
      for (; lanes !== 0; lanes &= lanes - 1) {
        if (x + ctz(lanes) < width - border) store<i32>(peaks + 4 * count++, y * width + x + ctz(lanes));
      }
    }
  }
  return count;
}

/** `I(p + d) - I(p - d)`, for `p` at `ahead` and `behind` moved by `step` bytes. */
@inline
function asymmetry(ahead: usize, behind: usize, step: i32): f64 {
  return f64(load<f32>(ahead + step)) - f64(load<f32>(behind + step));
}

/**
 * The sums of Gauss-Newton's step on `I(p + d) - I(p - d)`, as six 64-bit floats: r², xx, xy, yy, xr
 * and yr. `p` lies `a` and `b` past the cell `centre` of a square grid, and `offsets` lists `count`
 * values of `d`, in cells and within `reach` rows. `work` is as large as the grid.
 */
export function symmetrySums(grid: usize, size: i32, centre: i32, a: f32, b: f32, offsets: usize, count: i32, reach: i32, work: usize, sums: usize): void {
  const row = 4 * size;
  const span = (reach + 1) * row + 4 * (reach + 1);
  for (let i = 4 * centre - span; i <= 4 * centre + span; i += 16) {
    const upper = f32x4.add(times(grid + i, 1 - a), times(grid + i + 4, a));
    const lower = f32x4.add(times(grid + i + row, 1 - a), times(grid + i + row + 4, a));
    v128.store(work + i, f32x4.add(upper, f32x4.mul(f32x4.sub(lower, upper), f32x4.splat(b))));
  }
  let squares: f64 = 0;
  let xx: f64 = 0;
  let xy: f64 = 0;
  let yy: f64 = 0;
  let xr: f64 = 0;
  let yr: f64 = 0;
  for (let k = 0; k < count; k++) {
    const ahead = work + 4 * (centre + load<i32>(offsets + 4 * k));
    const behind = work + 4 * (centre - load<i32>(offsets + 4 * k));
    const residual = asymmetry(ahead, behind, 0);
    const gx = (asymmetry(ahead, behind, 4) - asymmetry(ahead, behind, -4)) / 2;
    const gy = (asymmetry(ahead, behind, row) - asymmetry(ahead, behind, -row)) / 2;
    squares += residual * residual;
    xx += gx * gx;
    xy += gx * gy;
    yy += gy * gy;
    xr += gx * residual;
    yr += gy * residual;
  }
  store<f64>(sums, squares);
  store<f64>(sums, xx, 8);
  store<f64>(sums, xy, 16);
  store<f64>(sums, yy, 24);
  store<f64>(sums, xr, 32);
  store<f64>(sums, yr, 40);
}
