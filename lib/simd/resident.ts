/** Arrays that stay in the kernels' memory from call to call, because copying them takes longer than using them. */
import { type Scratch, SLACK } from "./kernels.ts";

/** A stretch of scratch memory that holds copies until it is full, and then starts afresh. */
export class Resident<Key extends object> {
  #addresses = new WeakMap<Key, number>();
  #start = 0;
  #size = 0;
  #used = 0;

  /** `scratch` must never be freed. Of the `budget` in bytes, only what is written to takes up memory. */
  constructor(private readonly scratch: Scratch, private readonly budget: number) {}

  /** The address of `key`'s copy, which `write` makes if there is none. It holds until the next call. */
  addressOf(key: Key, bytes: number, write: (address: number) => void): number {
    const known = this.#addresses.get(key);
    if (known !== undefined) return known;
    const room = 16 * Math.ceil(bytes / 16) + SLACK;
    if (room > this.#size) {
      this.#size = Math.max(this.budget, 2 * room);
      this.#start = this.scratch.reserve(this.#size);
      this.#used = this.#size;
    }
    if (this.#used + room > this.#size) {
      this.#addresses = new WeakMap();
      this.#used = 0;
    }
    const address = this.#start + this.#used;
    this.#used += room;
    write(address);
    this.#addresses.set(key, address);
    return address;
  }
}
