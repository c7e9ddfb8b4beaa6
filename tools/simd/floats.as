/** AssemblyScript kernels on grids of 32-bit floats. */

function times(lanes: v128, factor: f32): v128 {
  return f32x4.mul(lanes, f32x4.splat(factor));
}

function difference(a: usize, b: usize): v128 {
  return f32x4.sub(v128.load(a), v128.load(b));
}

/** Zeroes the outermost cells. */
function clearBorder(grid: usize, width: i32, height: i32): void {
  for (let x = 0; x < width; x++) {
    store<f32>(grid + 4 * x, 0);
    store<f32>(grid + 4 * ((height - 1) * width + x), 0);
  }
  for (let y = 0; y < height; y++) {
    store<f32>(grid + 4 * y * width, 0);
    store<f32>(grid + 4 * (y * width + width - 1), 0);
  }
}

/** The gradient between each four cells, as a unit vector and a length. A length under `least` becomes 0. */
export function unitGradients(
  grid: usize,
  x: usize,
  y: usize,
  length: usize,
  width: i32,
  height: i32,
  least: f32,
): void {
  const row = 4 * width;
  for (let i = 0; i < (height - 1) * row; i += 16) {
    const falling = difference(grid + i + row + 4, grid + i),
      rising = difference(grid + i + 4, grid + i + row);
    const gx = times(f32x4.add(falling, rising), 0.5), gy = times(f32x4.sub(falling, rising), 0.5);
    const size = f32x4.sqrt(f32x4.add(f32x4.mul(gx, gx), f32x4.mul(gy, gy)));
    v128.store(x + i, f32x4.div(gx, size));
    v128.store(y + i, f32x4.div(gy, size));
    v128.store(length + i, v128.and(size, f32x4.ge(size, f32x4.splat(least))));
  }
  clearBorder(length, width, height);
}

/** Twice the sizes of Sobel's two gradients. */
export function edgeSizes(grid: usize, across: usize, down: usize, width: i32, height: i32): void {
  const row = 4 * width;
  for (let i = row + 4; i < (height - 1) * row; i += 16) {
    const at = grid + i,
      falling = difference(at + row + 4, at - row - 4),
      rising = difference(at - row + 4, at + row - 4);
    v128.store(
      across + i,
      times(
        f32x4.abs(f32x4.add(f32x4.add(falling, rising), times(difference(at + 4, at - 4), 2))),
        0.25,
      ),
    );
    v128.store(
      down + i,
      times(
        f32x4.abs(f32x4.add(f32x4.sub(falling, rising), times(difference(at + row, at - row), 2))),
        0.25,
      ),
    );
  }
  clearBorder(across, width, height);
  clearBorder(down, width, height);
}

function smooth(a: v128, b: v128, c: v128, d: v128): v128 {
  return times(f32x4.add(f32x4.add(a, d), times(f32x4.add(b, c), 3)), 0.125);
}

function everyOther(at: usize): v128 {
  return f32x4.shuffle(v128.load(at), v128.load(at + 16), 0, 2, 4, 6);
}

/** Half the size, but at least one cell, under the kernel 1 3 3 1 each way. `line` holds `width + 3` floats. */
export function halveFloats(grid: usize, line: usize, out: usize, width: i32, height: i32): void {
  const row = 4 * width, half = max(1, width >> 1);
  for (let y = 0; y < max(1, height >> 1); y++) {
    const a = grid + row * max(0, 2 * y - 1), b = grid + row * 2 * y;
    const c = grid + row * min(height - 1, 2 * y + 1), d = grid + row * min(height - 1, 2 * y + 2);
    for (let i = 0; i < row; i += 16) {
      v128.store(
        line + 4 + i,
        smooth(v128.load(a + i), v128.load(b + i), v128.load(c + i), v128.load(d + i)),
      );
    }
    store<f32>(line, load<f32>(line + 4));
    v128.store(line + 4 + row, f32x4.splat(load<f32>(line + row)));
    for (let x = 0; x < half; x += 4) {
      const at = line + 8 * x;
      v128.store(
        out + 4 * (y * half + x),
        smooth(everyOther(at), everyOther(at + 4), everyOther(at + 8), everyOther(at + 12)),
      );
    }
  }
}

/** Where a fine cell's centre is among `count` coarse ones. */
function place(fine: i32, factor: f32, count: i32): f32 {
  return max<f32>(0, min<f32>(f32(count - 1), (f32(fine) + 0.5) / factor - 0.5));
}

/** A grid that is `factor` times finer, 4 or 8, by bilinear interpolation. `rows` holds `coarseHeight` rows of `width`. */
export function enlarge(
  coarse: usize,
  coarseWidth: i32,
  coarseHeight: i32,
  rows: usize,
  out: usize,
  width: i32,
  height: i32,
  factor: f32,
): void {
  const cells = i32(factor);
  const firstShares = times(f32x4(0.5, 1.5, 2.5, 3.5), 1 / factor);
  for (let y = 0; y < coarseHeight; y++) {
    const line = coarse + 4 * y * coarseWidth;
    const row = rows + 4 * y * width;
    v128.store(row, v128.load32_splat(line));
    // From the middle of each coarse cell to that of the next.
    for (let x = cells >> 1, cell = 0; x < width; cell++) {
      const a = v128.load32_splat(line + 4 * min(coarseWidth - 1, cell));
      const rise = f32x4.sub(v128.load32_splat(line + 4 * min(coarseWidth - 1, cell + 1)), a);
      for (let k = 0; k < cells; k += 4, x += 4) {
        const shares = f32x4.add(firstShares, f32x4.splat(f32(k) / factor));
        v128.store(row + 4 * x, f32x4.add(a, f32x4.mul(shares, rise)));
      }
    }
  }
  for (let y = 0; y < height; y++) {
    const v = place(y, factor, coarseHeight),
      upper = rows + 4 * width * i32(v),
      lower = rows + 4 * width * min(coarseHeight - 1, i32(v) + 1);
    for (let i = 0; i < 4 * width; i += 16) {
      v128.store(
        out + 4 * width * y + i,
        f32x4.add(v128.load(upper + i), times(difference(lower + i, upper + i), v - f32(i32(v)))),
      );
    }
  }
}

/** Replaces `mean` by the grid's difference from it, and writes that difference's size. */
export function centre(grid: usize, mean: usize, size: usize, count: i32): void {
  for (let i = 0; i < 4 * count; i += 16) {
    const centred = difference(grid + i, mean + i);
    v128.store(mean + i, centred);
    v128.store(size + i, f32x4.abs(centred));
  }
}

/** `gain · centred / (1.25 spread + floor)` as signed bytes. */
export function quotients(
  centred: usize,
  spread: usize,
  out: usize,
  count: i32,
  gain: f32,
  floor: f32,
): void {
  for (let i = 0; i < count; i += 4) {
    const value = f32x4.div(
      times(v128.load(centred + 4 * i), gain),
      f32x4.add(times(v128.load(spread + 4 * i), 1.25), f32x4.splat(floor)),
    );
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.pmax(f32x4.splat(-127), value)),
      short = i16x8.narrow_i32x4_s(whole, whole);
    v128.store(out + i, i8x16.narrow_i16x8_s(short, short));
  }
}
