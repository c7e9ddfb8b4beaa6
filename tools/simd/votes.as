/** AssemblyScript kernels that place a rectangle over votes in a plane. */

/** Turns `count` points, a multiple of four, and scales each axis. Gives the area of the box around the origin and the points in favour. */
export function turnVotes(
  x: usize,
  y: usize,
  votes: usize,
  a: usize,
  b: usize,
  count: i32,
  cos: f32,
  sin: f32,
  perWidth: f32,
  perHeight: f32,
): f32 {
  const zero = f32x4.splat(0), c = f32x4.splat(cos), s = f32x4.splat(sin);
  let left = zero, right = zero, top = zero, bottom = zero;
  for (let i = 0; i < 4 * count; i += 16) {
    const u = v128.load(x + i), v = v128.load(y + i), isFor = i32x4.gt_s(v128.load(votes + i), zero);
    const across = f32x4.mul(f32x4.add(f32x4.mul(c, u), f32x4.mul(s, v)), f32x4.splat(perWidth));
    const down = f32x4.mul(f32x4.sub(f32x4.mul(c, v), f32x4.mul(s, u)), f32x4.splat(perHeight));
    v128.store(a + i, across);
    v128.store(b + i, down);
    left = f32x4.pmin(left, v128.and(across, isFor));
    right = f32x4.pmax(right, v128.and(across, isFor));
    top = f32x4.pmin(top, v128.and(down, isFor));
    bottom = f32x4.pmax(bottom, v128.and(down, isFor));
  }
  return (greatest(right) + greatest(f32x4.neg(left))) * (greatest(bottom) + greatest(f32x4.neg(top)));
}

function greatest(lanes: v128): f32 {
  return max(
    max(f32x4.extract_lane(lanes, 0), f32x4.extract_lane(lanes, 1)),
    max(f32x4.extract_lane(lanes, 2), f32x4.extract_lane(lanes, 3)),
  );
}

function addTo(tally: usize, bin: i32, vote: i32): void {
  store<i32>(tally + 4 * bin, load<i32>(tally + 4 * bin) + vote);
}

/**
 * Of the votes within half a side of `at`, the best stretch of one side's length; of equal ones, the
 * middle one. Gives its middle, and leaves its sum at `tally`, which holds `6 · bins` integers.
 */
export function bestStretch(
  along: usize,
  aside: usize,
  votes: usize,
  tally: usize,
  count: i32,
  at: f32,
  bins: i32,
): f64 {
  memory.fill(tally, 0, 24 * bins);
  for (let i = 0; i < 4 * count; i += 16) {
    const place = v128.load(along + i), off = f32x4.abs(f32x4.sub(v128.load(aside + i), f32x4.splat(at)));
    const counts = v128.and(f32x4.lt(off, f32x4.splat(0.5)), f32x4.lt(f32x4.abs(place), f32x4.splat(2.9)));
    if (!v128.any_true(counts)) continue;
    const shifted = f32x4.mul(f32x4.add(place, f32x4.splat(3)), f32x4.splat(f32(bins)));
    const bin = v128.and(i32x4.trunc_sat_f32x4_s(shifted), counts), vote = v128.and(v128.load(votes + i), counts);
    addTo(tally, i32x4.extract_lane(bin, 0), i32x4.extract_lane(vote, 0));
    addTo(tally, i32x4.extract_lane(bin, 1), i32x4.extract_lane(vote, 1));
    addTo(tally, i32x4.extract_lane(bin, 2), i32x4.extract_lane(vote, 2));
    addTo(tally, i32x4.extract_lane(bin, 3), i32x4.extract_lane(vote, 3));
  }
  let inside = 0, total = i32.MIN_VALUE, first = 0, last = 0;
  for (let bin = 0; bin < 6 * bins; bin++) {
    inside += load<i32>(tally + 4 * bin) - (bin >= bins ? load<i32>(tally + 4 * (bin - bins)) : 0);
    first = select(bin, first, inside > total);
    total = max(total, inside);
    last = select(bin, last, inside == total);
  }
  store<i32>(tally, total);
  return (f64(first + last) / 2 + 1) / f64(bins) - 3.5;
}
