/**
 * AssemblyScript kernels on 8-bit images. Like all kernels they work in whole vectors, and so may
 * read and write up to 64 bytes past the end of an array.
 */

/** Four pixels' red, green and blue, weighted and summed in 32 bits each. */
function luminance(at: usize): v128 {
  const pixels = v128.load(at);
  const redGreen = i8x16.swizzle(
    pixels,
    i8x16(0, -1, 1, -1, 3, -1, 4, -1, 6, -1, 7, -1, 9, -1, 10, -1),
  );
  const blue = i8x16.swizzle(
    pixels,
    i8x16(2, -1, -1, -1, 5, -1, -1, -1, 8, -1, -1, -1, 11, -1, -1, -1),
  );
  const total = i32x4.add(
    i32x4.dot_i16x8_s(redGreen, i32x4.splat(150 << 16 | 77)),
    i16x8.mul(blue, i16x8.splat(29)),
  );
  return i32x4.shr_u(i32x4.add(total, i32x4.splat(128)), 8);
}

export function gray(rgb: usize, out: usize, count: i32): void {
  for (let i = 0; i < count; i += 16) {
    const at = rgb + 3 * i;
    v128.store(
      out + i,
      i8x16.narrow_i16x8_u(
        i16x8.narrow_i32x4_s(luminance(at), luminance(at + 12)),
        i16x8.narrow_i32x4_s(luminance(at + 24), luminance(at + 36)),
      ),
    );
  }
}

/** Each pixel the mean of four. */
export function halveBytes(image: usize, out: usize, width: i32, height: i32): void {
  for (let y = 0; y < height >> 1; y++) {
    for (let x = 0; x < width >> 1; x += 8) {
      const at = image + 2 * (y * width + x);
      const four = i16x8.add(
        i16x8.extadd_pairwise_i8x16_u(v128.load(at)),
        i16x8.extadd_pairwise_i8x16_u(v128.load(at + width)),
      );
      const mean = i16x8.shr_u(i16x8.add(four, i16x8.splat(2)), 2);
      v128.store(out + y * (width >> 1) + x, i8x16.narrow_i16x8_u(mean, mean));
    }
  }
}

function binomial(a: v128, b: v128, c: v128, d: v128, e: v128, taps: i32): v128 {
  const near = i16x8.add(
    i16x8.mul(c, i16x8.splat(taps > 3 ? 6 : 8)),
    i16x8.mul(i16x8.add(b, d), i16x8.splat(4)),
  );
  return taps > 3 ? i16x8.add(near, i16x8.add(a, e)) : near;
}

/** To floats, under 3 or 5 binomial taps. `padded` has two more pixels on every side, and `line` holds one of its rows in 16 bits. */
export function blur(
  padded: usize,
  line: usize,
  out: usize,
  width: i32,
  height: i32,
  taps: i32,
): void {
  const stride = width + 4, gain = f32x4.splat(1.0 / 256);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < stride; x += 8) {
      const at = padded + y * stride + x;
      v128.store(
        line + 2 * x,
        binomial(
          v128.load8x8_u(at),
          v128.load8x8_u(at + stride),
          v128.load8x8_u(at + 2 * stride),
          v128.load8x8_u(at + 3 * stride),
          v128.load8x8_u(at + 4 * stride),
          taps,
        ),
      );
    }
    for (let x = 0; x < width; x += 8) {
      const at = line + 2 * x, to = out + 4 * (y * width + x);
      const total = binomial(
        v128.load(at),
        v128.load(at + 2),
        v128.load(at + 4),
        v128.load(at + 6),
        v128.load(at + 8),
        taps,
      );
      v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(total)), gain));
      v128.store(to + 16, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(total)), gain));
    }
  }
}

/** `sqrt(pixel + 4)` as floats. */
export function tones(image: usize, out: usize, count: i32): void {
  for (let i = 0; i < count; i += 4) {
    const values = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(image + i)));
    v128.store(out + 4 * i, f32x4.sqrt(f32x4.add(values, f32x4.splat(4))));
  }
}

/** Replaces each byte by its entry in a table of 256. */
export function lookUp(image: usize, count: i32, table: usize): void {
  for (let at = image; at < image + count; at += 4) {
    const four = load<u32>(at);
    const low = u32(load<u8>(table + (four & 255))) | u32(load<u8>(table + (four >> 8 & 255))) << 8;
    const high = u32(load<u8>(table + (four >> 16 & 255))) | u32(load<u8>(table + (four >> 24))) << 8;
    store<u32>(at, low | high << 16);
  }
}
