/** The WebAssembly kernels of `tools/simd`, and the scratch memory that they work in. */
import { StageError } from "../errors.ts";
import { BINARY } from "./binary.ts";

/** Their arguments are addresses and sizes, as their sources say. */
type Kernels = Record<
  | "gray"
  | "halveBytes"
  | "blur"
  | "tones"
  | "unitGradients"
  | "edgeSizes"
  | "halveFloats"
  | "enlarge"
  | "centre"
  | "quotients"
  | "turnVotes"
  | "bestStretch"
  | "intoBlocks"
  | "splineScore"
  | "turnScores"
  | "sumVectors"
  | "factorEnvelope"
  | "invertEnvelope"
  | "plainNumbers"
  | "orderPixels"
  | "growRegion"
  | "nextRegion"
  | "saddleResponse"
  | "localPeaks"
  | "symmetrySums"
  | "polarCoordinates"
  | "lookUp",
  (...args: number[]) => number
>;

/** A kernel may run this far past the end of an array. */
export const SLACK = 64;
const PAGE = 65536;

/** Growing is slow, and pages that are never written to cost nothing. */
const SPARE_PAGES = 256;

let compiled: WebAssembly.Module | undefined;

function compile(): WebAssembly.Module {
  const letters = atob(BINARY);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new WebAssembly.Module(bytes);
}

export class Scratch {
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory;
  #buffer: ArrayBuffer;
  /** The first free address. */
  top = PAGE;

  constructor() {
    const { exports } = new WebAssembly.Instance(compiled ??= compile());
    this.kernels = exports as Kernels;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.#buffer = this.#memory.buffer;
  }

  /** The address of room that holds anything. Views made before this call may be void after it. */
  reserve(bytes: number): number {
    const address = this.top;
    this.top += 16 * Math.ceil(bytes / 16) + SLACK;
    if (this.top >= 2 ** 31) {
      throw new StageError(
        "image",
        "it is too large to work on; scale it down, and its intrinsics with it",
      );
    }
    const missing = this.top - this.#buffer.byteLength;
    if (missing <= 0) return address;
    this.#memory.grow(Math.ceil(missing / PAGE) + SPARE_PAGES);
    this.#buffer = this.#memory.buffer;
    return address;
  }

  /** The address of a copy. */
  put(data: Uint8Array): number {
    const address = this.reserve(data.length);
    this.bytes(address, data.length).set(data);
    return address;
  }

  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, count);
  }

  integers(address: number, count: number): Int32Array {
    return new Int32Array(this.#buffer, address, count);
  }

  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.#buffer, address, count);
  }

  doubles(address: number, count: number): Float64Array {
    return new Float64Array(this.#buffer, address, count);
  }
}

let shared: Scratch | undefined;

/** Whatever `work` reserves is free again when it returns, so it must copy out what it keeps. */
export function withScratch<Value>(work: (scratch: Scratch) => Value): Value {
  const scratch = shared ??= new Scratch();
  const { top } = scratch;
  try {
    return work(scratch);
  } finally {
    scratch.top = top;
  }
}
