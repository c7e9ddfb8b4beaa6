/** AssemblyScript kernels on points, each three 64-bit floats. */

@inline
function both(value: f64): v128 {
  return f64x2.splat(value);
}

/** One coordinate of two points in a row. */
@inline
function coordinate(points: usize): v128 {
  return v128.load64_lane(points + 24, v128.load64_zero(points), 1);
}

@inline
function along(x: v128, y: v128, z: v128, axis: usize): v128 {
  const xy = f64x2.add(f64x2.mul(x, v128.load64_splat(axis)), f64x2.mul(y, v128.load64_splat(axis, 8)));
  return f64x2.add(xy, f64x2.mul(z, v128.load64_splat(axis, 16)));
}

@inline
function horner(total: v128, square: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(total, square), both(coefficient));
}

/** `atan2` to 1e-9. The angle is folded to within 22.5°, where its series is short. */
@inline
function angleOf(y: v128, x: v128): v128 {
  const low = f64x2.pmin(f64x2.abs(x), f64x2.abs(y));
  const high = f64x2.pmax(f64x2.pmax(f64x2.abs(x), f64x2.abs(y)), both(f64.MIN_NORMAL_VALUE));
  const isSteep = f64x2.gt(low, f64x2.mul(high, both(Math.SQRT2 - 1)));
  const tangent = f64x2.div(f64x2.sub(low, v128.and(high, isSteep)), f64x2.add(high, v128.and(low, isSteep)));
  const square = f64x2.mul(tangent, tangent);
  let series = horner(both(-1.0 / 19), square, 1.0 / 17);
  series = horner(horner(horner(series, square, -1.0 / 15), square, 1.0 / 13), square, -1.0 / 11);
  series = horner(horner(horner(series, square, 1.0 / 9), square, -1.0 / 7), square, 1.0 / 5);
  series = horner(horner(series, square, -1.0 / 3), square, 1);
  let angle = f64x2.add(f64x2.mul(tangent, series), v128.and(both(Math.PI / 4), isSteep));
  angle = v128.bitselect(f64x2.sub(both(Math.PI / 2), angle), angle, f64x2.gt(f64x2.abs(y), f64x2.abs(x)));
  angle = v128.bitselect(f64x2.sub(both(Math.PI), angle), angle, f64x2.lt(x, both(0)));
  return v128.bitselect(f64x2.neg(angle), angle, f64x2.lt(y, both(0)));
}

/** Each point's range, and its azimuth from the first of two axes towards the second, as 32-bit floats. */
export function polarCoordinates(points: usize, count: i32, axes: usize, ranges: usize, azimuths: usize): void {
  for (let i = 0; i < count; i += 2) {
    const x = coordinate(points + 24 * i);
    const y = coordinate(points + 24 * i + 8);
    const z = coordinate(points + 24 * i + 16);
    const range = f64x2.sqrt(f64x2.add(f64x2.add(f64x2.mul(x, x), f64x2.mul(y, y)), f64x2.mul(z, z)));
    const azimuth = angleOf(along(x, y, z, axes + 24), along(x, y, z, axes));
    v128.store(ranges + 4 * i, f32x4.demote_f64x2_zero(range));
    v128.store(azimuths + 4 * i, f32x4.demote_f64x2_zero(azimuth));
  }
}
