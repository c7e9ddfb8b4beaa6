/** Reads a frame's maps under its linearised points, four points at a time. */
import { Scratch } from "../../simd/kernels.ts";
import { Resident } from "../../simd/resident.ts";
import { type EdgeMap, MAP_GAIN } from "./edge_maps.ts";
import { type Linearised, PARAMETERS, STRIDE } from "./score.ts";

/** In bytes: the maps of some twenty frames, and their points. With more frames, they are copied in turn. */
const BUDGET = { maps: 48e6, points: 12e6 };
/** In metres. A shift that brings a point nearer than this loses it. */
const MIN_DEPTH = 0.5;
/** The bytes of four floats. */
const VECTOR = 16;

class Memory {
  readonly scratch = new Scratch();
  readonly delta = this.scratch.reserve(4 * PARAMETERS);
  readonly #maps = new Resident<EdgeMap>(this.scratch, BUDGET.maps);
  readonly #points = new Resident<Float32Array>(this.scratch, BUDGET.points);
  #spare = { address: 0, bytes: 0 };

  /** Room that holds anything until the next call. */
  spare(bytes: number): number {
    if (bytes > this.#spare.bytes) {
      this.#spare = { address: this.scratch.reserve(2 * bytes), bytes: 2 * bytes };
    }
    return this.#spare.address;
  }

  mapAt(map: EdgeMap): number {
    const size = map.width * map.height;
    const bytes = size * map.channels.length;
    return this.#maps.addressOf(map, bytes, (address) => {
      const copy = this.scratch.bytes(address, bytes);
      map.channels.forEach(({ buffer, byteOffset }, k) =>
        copy.set(new Uint8Array(buffer, byteOffset, size), k * size)
      );
    });
  }

  pointsAt(rows: Float32Array): number {
    return this.#points.addressOf(rows, rows.byteLength + VECTOR * STRIDE, (address) => {
      const plain = this.spare(rows.byteLength);
      this.scratch.floats(plain, rows.length).set(rows);
      this.scratch.kernels.intoBlocks(plain, address, rows.length / STRIDE);
    });
  }

  /** The address of so many vectors of zeros. */
  zeros(count: number): number {
    const address = this.spare(VECTOR * count);
    this.scratch.bytes(address, VECTOR * count).fill(0);
    return address;
  }

  /** Adds up each of those vectors, in units of the score, and adds that to `totals`. */
  addSums(address: number, totals: Float32Array | Float64Array): void {
    this.scratch.kernels.sumVectors(address, totals.length);
    const sums = this.scratch.floats(address, totals.length);
    for (let k = 0; k < sums.length; k++) totals[k] += sums[k] / MAP_GAIN;
  }
}

let shared: Memory | undefined;

/** The score after a change `delta` of the seven parameters. Its gradient is added to `gradient`. */
export function scoreAt(
  { maps, rows }: Linearised,
  level: number,
  delta: ArrayLike<number>,
  gradient?: Float64Array,
): number {
  const memory = shared ??= new Memory();
  const { width, height, shrink } = maps[level];
  const points = memory.pointsAt(rows);
  const map = memory.mapAt(maps[level]);
  const slopes = gradient ? memory.zeros(PARAMETERS) : 0;
  memory.scratch.floats(memory.delta, PARAMETERS).set(delta);
  const total = memory.scratch.kernels.splineScore(
    points,
    rows.length / STRIDE,
    map,
    width,
    height,
    shrink,
    memory.delta,
    slopes,
  );
  if (gradient) memory.addSums(slopes, gradient);
  return total / MAP_GAIN;
}

/** The scores about the change `centre`, `half` steps each way in pitch and in yaw, from the nearest pixels. */
export function pitchYawScores(
  parts: readonly Linearised[],
  centre: readonly number[],
  { level, half, step }: { level: number; half: number; step: number },
): Float32Array {
  const memory = shared ??= new Memory();
  const scores = new Float32Array((2 * half + 1) ** 2);
  memory.scratch.floats(memory.delta, centre.length).set(centre);
  for (const { maps, rows } of parts) {
    const { width, height, shrink } = maps[level];
    const points = memory.pointsAt(rows);
    const map = memory.mapAt(maps[level]);
    const cells = memory.zeros(scores.length);
    memory.scratch.kernels.turnScores(
      points,
      rows.length / STRIDE,
      map,
      width,
      height,
      shrink,
      memory.delta,
      half,
      step,
      MIN_DEPTH,
      cells,
    );
    memory.addSums(cells, scores);
  }
  return scores;
}
