/** What the three kinds of bag have in common. */
import { clamp } from "../../estimation/statistics.ts";

export interface Topic {
  readonly name: string;
  /** As ROS 1 writes it, such as `sensor_msgs/Image`. */
  readonly type: string;
  readonly count: number;
}

export interface StoredMessage {
  readonly topic: string;
  /** When it was logged, in seconds. */
  readonly time: number;
  /** `ros1` or `cdr`. */
  readonly encoding: string;
  readonly data: Uint8Array;
}

/** One file of a bag. It throws whatever its library throws. */
export interface Container {
  topics(): Promise<Topic[]>;
  /** In the order stored, holding one chunk at a time. */
  messages(topics: ReadonlySet<string>): AsyncIterable<StoredMessage> | Iterable<StoredMessage>;
}

/** The most that one chunk or one message may unpack to. */
const MAX_CHUNK_BYTES = 2 ** 30;

/** Beyond this many bytes, data must also be packed no tighter than a sensor's can be. */
const ALWAYS_UNPACKED_BYTES = 2 ** 27;
const MAX_RATIO = 200;

/** `packed` is the size in the file, if it is compressed. */
export function checkedSize(size: number | bigint, packed = Infinity): number {
  const limit = clamp(MAX_RATIO * packed, ALWAYS_UNPACKED_BYTES, MAX_CHUNK_BYTES);
  if (size >= 0 && size <= limit) return Number(size);
  throw new LimitError(`a chunk or message unpacks to ${size} bytes; the limit is ${limit}`);
}

/** Data that may be sound, but is too large to read. */
export class LimitError extends RangeError {}
