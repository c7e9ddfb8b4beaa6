/**
 * AssemblyScript kernels for the road method's score. A point is the 19 floats of a `Linearised`
 * row. Points lie in blocks of four, field by field, so that a vector holds one field of a block.
 */

const FIELDS = 19;
const BLOCK = 16 * FIELDS;
/** Where each field starts within a block. */
const U = 0;
const V = 16;
const WEIGHT = 32;
const CHANNEL = 48;
const U_SLOPES = 64;
const V_SLOPES = 176;
const DEPTH = 288;

function all(value: f32): v128 {
  return f32x4.splat(value);
}

function addProduct(total: v128, a: v128, b: v128): v128 {
  return f32x4.add(total, f32x4.mul(a, b));
}

function sumOfLanes(lanes: v128): f64 {
  return f64(f32x4.extract_lane(lanes, 0)) + f64(f32x4.extract_lane(lanes, 1)) +
    f64(f32x4.extract_lane(lanes, 2)) + f64(f32x4.extract_lane(lanes, 3));
}

/** Rearranges `count` rows into blocks. The last block is filled up with points of no weight. */
export function intoBlocks(rows: usize, blocks: usize, count: i32): void {
  memory.fill(blocks + BLOCK * (count >> 2), 0, BLOCK);
  for (let i = 0; i < count; i++) {
    const from = rows + 4 * FIELDS * i;
    const to = blocks + BLOCK * (i >> 2) + 4 * (i & 3);
    for (let k = 0; k < FIELDS; k++) store<f32>(to + 16 * k, load<f32>(from + 4 * k));
  }
}

/** Three derivatives of a block, times three floats. */
@inline
function motion(slopes: usize, change: usize): v128 {
  let total = f32x4.mul(v128.load(slopes), v128.load32_splat(change));
  total = addProduct(total, v128.load(slopes, 16), v128.load32_splat(change, 4));
  return addProduct(total, v128.load(slopes, 32), v128.load32_splat(change, 8));
}

/** The same for all seven. */
@inline
function wholeMotion(slopes: usize, delta: usize): v128 {
  const ofPose = f32x4.add(motion(slopes, delta), motion(slopes + 48, delta + 12));
  return addProduct(ofPose, v128.load(slopes, 96), v128.load32_splat(delta, 24));
}

/** The four bytes at each of four addresses, `offset` further on. */
@inline
function gather(at: v128, offset: usize): v128 {
  let words = v128.load32_zero(offset + i32x4.extract_lane(at, 0));
  words = v128.load32_lane(offset + i32x4.extract_lane(at, 1), words, 1);
  words = v128.load32_lane(offset + i32x4.extract_lane(at, 2), words, 2);
  return v128.load32_lane(offset + i32x4.extract_lane(at, 3), words, 3);
}

/** One signed byte of each word, as a float. */
@inline
function byteOf(words: v128, place: i32): v128 {
  return f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(words, 24 - 8 * place), 24));
}

/** Rounds to integers, for values under 2²². It is quicker than the saturating conversion. */
@inline
function rounded(values: v128): v128 {
  const shift = all(12582912);
  return i32x4.sub(f32x4.add(values, shift), shift);
}

@inline
function mix(a: v128, b: v128, c: v128, first: v128, middle: v128, last: v128): v128 {
  return addProduct(addProduct(f32x4.mul(first, a), middle, b), last, c);
}

/**
 * The weighted sum of the maps under the points, after the change of seven floats at `delta`.
 * `maps` holds the channels one after another. They are read through a quadratic B-spline, so that
 * the sum has no kinks at the pixels. Unless `gradient` is 0, seven vectors there are added to.
 */
export function splineScore(
  blocks: usize,
  count: i32,
  maps: usize,
  width: i32,
  height: i32,
  shrink: f32,
  delta: usize,
  gradient: usize,
): f64 {
  const half = all(0.5);
  const one = all(1);
  let total = f64x2.splat(0);
  for (let at = blocks, end = blocks + BLOCK * ((count + 3) >> 2); at < end; at += BLOCK) {
    const startX = f32x4.sub(f32x4.mul(f32x4.add(v128.load(at, U), half), all(shrink)), half);
    const startY = f32x4.sub(f32x4.mul(f32x4.add(v128.load(at, V), half), all(shrink)), half);
    const moveX = f32x4.mul(wholeMotion(at + U_SLOPES, delta), all(shrink));
    const moveY = f32x4.mul(wholeMotion(at + V_SLOPES, delta), all(shrink));
    const x = f32x4.add(startX, moveX);
    const y = f32x4.add(startY, moveY);
    const isInside = v128.and(
      v128.and(f32x4.ge(x, one), f32x4.lt(x, all(f32(width - 2)))),
      v128.and(f32x4.ge(y, one), f32x4.lt(y, all(f32(height - 2)))),
    );
    const column = rounded(x);
    const row = rounded(y);
    // The whole pixels go first, so that a small move is not lost to rounding.
    const a = v128.and(f32x4.add(f32x4.sub(startX, f32x4.convert_i32x4_s(column)), moveX), isInside);
    const b = v128.and(f32x4.add(f32x4.sub(startY, f32x4.convert_i32x4_s(row)), moveY), isInside);
    const line = i32x4.add(i32x4.mul(rounded(v128.load(at, CHANNEL)), i32x4.splat(height)), row);
    const cell = i32x4.add(i32x4.mul(line, i32x4.splat(width)), column);
    const corner = v128.and(i32x4.sub(cell, i32x4.splat(width + 1)), isInside);
    const weight = v128.and(v128.load(at, WEIGHT), isInside);

    const left = f32x4.sub(half, a);
    const right = f32x4.add(half, a);
    const up = f32x4.sub(half, b);
    const down = f32x4.add(half, b);
    const a0 = f32x4.mul(f32x4.mul(left, left), half);
    const a2 = f32x4.mul(f32x4.mul(right, right), half);
    const a1 = f32x4.sub(f32x4.sub(one, a0), a2);
    const b0 = f32x4.mul(f32x4.mul(up, up), half);
    const b2 = f32x4.mul(f32x4.mul(down, down), half);
    const b1 = f32x4.sub(f32x4.sub(one, b0), b2);
    const top = gather(corner, maps);
    const middle = gather(corner, maps + width);
    const bottom = gather(corner, maps + 2 * width);
    const before = mix(byteOf(top, 0), byteOf(middle, 0), byteOf(bottom, 0), b0, b1, b2);
    const centre = mix(byteOf(top, 1), byteOf(middle, 1), byteOf(bottom, 1), b0, b1, b2);
    const after = mix(byteOf(top, 2), byteOf(middle, 2), byteOf(bottom, 2), b0, b1, b2);
    const value = f32x4.mul(weight, mix(before, centre, after, a0, a1, a2));
    const pairs = f32x4.add(value, f32x4.shuffle(value, value, 2, 3, 0, 1));
    total = f64x2.add(total, f64x2.promote_low_f32x4(pairs));
    if (gradient === 0) continue;

    const above = mix(byteOf(top, 0), byteOf(top, 1), byteOf(top, 2), a0, a1, a2);
    const level = mix(byteOf(middle, 0), byteOf(middle, 1), byteOf(middle, 2), a0, a1, a2);
    const below = mix(byteOf(bottom, 0), byteOf(bottom, 1), byteOf(bottom, 2), a0, a1, a2);
    const gain = f32x4.mul(weight, all(shrink));
    const alongX = addProduct(f32x4.mul(left, f32x4.sub(centre, before)), right, f32x4.sub(after, centre));
    const alongY = addProduct(f32x4.mul(up, f32x4.sub(level, above)), down, f32x4.sub(below, level));
    const byU = f32x4.mul(gain, alongX);
    const byV = f32x4.mul(gain, alongY);
    for (let k = 0; k < 112; k += 16) {
      const withU = addProduct(v128.load(gradient + k), byU, v128.load(at + k, U_SLOPES));
      v128.store(gradient + k, addProduct(withU, byV, v128.load(at + k, V_SLOPES)));
    }
  }
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1);
}

/**
 * Adds the weighted nearest pixels to a square of vectors at `cells`: `half` steps each way in pitch
 * and in yaw about the change of six floats at `centre`. Points that come nearer than `minDepth` are lost.
 */
export function turnScores(
  blocks: usize,
  count: i32,
  maps: usize,
  width: i32,
  height: i32,
  shrink: f32,
  centre: usize,
  half: i32,
  step: f32,
  minDepth: f32,
  cells: usize,
): void {
  const stride = all(step * shrink);
  const lastX = i32x4.splat(width - 1);
  const lastY = i32x4.splat(height - 1);
  const back = all(f32(-half));
  for (let at = blocks, end = blocks + BLOCK * ((count + 3) >> 2); at < end; at += BLOCK) {
    // A shift's effect is linear but for the change of depth, which a long one cannot ignore.
    const depth = f32x4.add(v128.load(at, DEPTH), v128.load32_splat(centre, 20));
    const nearing = f32x4.div(v128.load(at, DEPTH), depth);
    const weight = v128.and(v128.load(at, WEIGHT), f32x4.ge(depth, all(minDepth)));
    const turnedU = f32x4.add(v128.load(at, U), motion(at + U_SLOPES, centre));
    const turnedV = f32x4.add(v128.load(at, V), motion(at + V_SLOPES, centre));
    const u = addProduct(turnedU, nearing, motion(at + U_SLOPES + 48, centre + 12));
    const v = addProduct(turnedV, nearing, motion(at + V_SLOPES + 48, centre + 12));
    const xByPitch = f32x4.mul(v128.load(at, U_SLOPES), stride);
    const xByYaw = f32x4.mul(v128.load(at, U_SLOPES + 16), stride);
    const yByPitch = f32x4.mul(v128.load(at, V_SLOPES), stride);
    const yByYaw = f32x4.mul(v128.load(at, V_SLOPES + 16), stride);
    const middleX = addProduct(all(0.5 * shrink - 0.5), u, all(shrink));
    const middleY = addProduct(all(0.5 * shrink - 0.5), v, all(shrink));
    let firstX = addProduct(middleX, back, f32x4.add(xByPitch, xByYaw));
    let firstY = addProduct(middleY, back, f32x4.add(yByPitch, yByYaw));
    const channel = i32x4.mul(rounded(v128.load(at, CHANNEL)), i32x4.splat(width * height));
    let cell = cells;
    for (let a = -half; a <= half; a++) {
      let x = firstX;
      let y = firstY;
      for (let b = -half; b <= half; b++) {
        const column = rounded(x);
        const row = rounded(y);
        // Without their sign, negative numbers are too large.
        const isInside = v128.and(i32x4.le_u(column, lastX), i32x4.le_u(row, lastY));
        const place = i32x4.add(i32x4.add(channel, column), i32x4.mul(row, i32x4.splat(width)));
        const value = byteOf(v128.and(gather(v128.and(place, isInside), maps), isInside), 0);
        v128.store(cell, addProduct(v128.load(cell), weight, value));
        cell += 16;
        x = f32x4.add(x, xByYaw);
        y = f32x4.add(y, yByYaw);
      }
      firstX = f32x4.add(firstX, xByPitch);
      firstY = f32x4.add(firstY, yByPitch);
    }
  }
}

/** Replaces `count` vectors by the sums of their lanes, as floats. */
export function sumVectors(vectors: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    store<f32>(vectors + 4 * i, f32(sumOfLanes(v128.load(vectors + 16 * i))));
  }
}
