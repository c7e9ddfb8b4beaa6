/** Seeded random numbers: the same seed gives the same numbers on every machine. */
import { normalize, type Vec3 } from "../geometry/vector.ts";

/** A small fast counting generator (sfc32). */
export class Random {
  #a: number;
  #b: number;
  #c = 0x2545f491;
  #counter = 1;

  /** Streams of one seed are independent: give each frame or trial its own. */
  constructor(seed = 1, stream = 0) {
    this.#a = seed | 0;
    this.#b = stream | 0;
    for (let i = 0; i < 16; i++) this.uniform();
  }

  /** Uniform in [low, high). */
  uniform(low = 0, high = 1): number {
    const out = (this.#a + this.#b + this.#counter) | 0;
    this.#counter = (this.#counter + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + out) | 0;
    return low + (high - low) * (out >>> 0) / 2 ** 32;
  }

  /** An integer from 0 to `count - 1`. */
  integer(count: number): number {
    return Math.floor(this.uniform(0, count));
  }

  /** Gaussian with zero mean. */
  normal(sigma = 1): number {
    return sigma * Math.sqrt(-2 * Math.log(1 - this.uniform())) *
      Math.cos(this.uniform(0, 2 * Math.PI));
  }

  /** A unit vector, uniform over the sphere. */
  direction(): Vec3 {
    return normalize([this.normal(), this.normal(), this.normal()]);
  }

  /** `size` different integers below `count`. Meant for small samples. */
  sample(size: number, count: number): number[] {
    if (size > count) throw new RangeError(`cannot draw ${size} different items from ${count}`);
    const chosen: number[] = [];
    while (chosen.length < size) {
      const index = this.integer(count);
      if (!chosen.includes(index)) chosen.push(index);
    }
    return chosen;
  }
}
