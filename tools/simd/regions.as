/**
 * AssemblyScript kernels for line segments. A gradient field is three grids of 32-bit floats: the
 * unit gradient's `x` and `y`, and its `strength`. A byte of `free` is 1 until a region claims that pixel.
 */

const BINS = 256;

@inline
function binOf(strength: usize, pixel: i32): i32 {
  return BINS - 1 - i32(load<f32>(strength + 4 * pixel));
}

/**
 * Lists the free pixels that have a gradient in `order`, strongest first, and takes the others.
 * Gives their number. `usable` holds `count + 1` integers, and `starts` 257.
 */
export function orderPixels(strength: usize, free: usize, count: i32, usable: usize, starts: usize, order: usize): i32 {
  let used = 0;
  // Written without a branch, which the processor could not predict on a noisy image.
  for (let i = 0; i < count; i++) {
    const isUsable = load<u8>(free + i) & u8(load<f32>(strength + 4 * i) > 0);
    store<u8>(free + i, isUsable);
    store<i32>(usable + 4 * used, i);
    used += isUsable;
  }
  memory.fill(starts, 0, 4 * (BINS + 1));
  for (let k = 0; k < used; k++) {
    const next = starts + 4 * (binOf(strength, load<i32>(usable + 4 * k)) + 1);
    store<i32>(next, load<i32>(next) + 1);
  }
  for (let at = starts; at < starts + 4 * BINS; at += 4) store<i32>(at, load<i32>(at, 4) + load<i32>(at), 4);
  for (let k = 0; k < used; k++) {
    const pixel = load<i32>(usable + 4 * k);
    const bin = starts + 4 * binOf(strength, pixel);
    store<i32>(order + 4 * load<i32>(bin), pixel);
    store<i32>(bin, load<i32>(bin) + 1);
  }
  return used;
}

/** Claims the connected pixels whose gradient agrees with the region's mean, and lists them in `members`. Gives their number. */
export function growRegion(x: usize, y: usize, free: usize, width: i32, members: usize, seed: i32, cosine: f64): i32 {
  let sumX = f64(load<f32>(x + 4 * seed));
  let sumY = f64(load<f32>(y + 4 * seed));
  let minDot = cosine;
  let count = 1;
  store<i32>(members, seed);
  store<u8>(free + seed, 0);
  for (let next = 0; next < count; next++) {
    const corner = load<i32>(members + 4 * next) - width - 1;
    const at = free + corner;
    // A bit for each free neighbour: its column counts in eights, and its row in ones.
    const rows = load<u32>(at) & 0x10101 | (load<u32>(at + width) & 0x10101) << 1 | (load<u32>(at + 2 * width) & 0x10101) << 2;
    if (rows === 0) continue;
    for (let row = 0; row < 3; row++) {
      for (let open = rows >> row & 0x10101; open !== 0; open &= open - 1) {
        const i = corner + row * width + (ctz(open) >> 3);
        const gx = f64(load<f32>(x + 4 * i));
        const gy = f64(load<f32>(y + 4 * i));
        if (gx * sumX + gy * sumY < minDot) continue;
        store<u8>(free + i, 0);
        store<i32>(members + 4 * count++, i);
        sumX += gx;
        sumY += gy;
        minDot = cosine * sqrt(sumX * sumX + sumY * sumY);
      }
    }
  }
  return count;
}

/**
 * Grows regions from the seeds in `order`, until one has `least` pixels. Gives its size, or 0 at the
 * end. The integer at `cursor` is the next seed's place, and is moved on.
 */
export function nextRegion(x: usize, y: usize, free: usize, width: i32, members: usize, order: usize, used: i32, cursor: usize, cosine: f64, least: i32): i32 {
  for (let next = load<i32>(cursor); next < used; next++) {
    const seed = load<i32>(order + 4 * next);
    if (!load<u8>(free + seed)) continue;
    const count = growRegion(x, y, free, width, members, seed, cosine);
    if (count < least) continue;
    store<i32>(cursor, next + 1);
    return count;
  }
  return 0;
}
