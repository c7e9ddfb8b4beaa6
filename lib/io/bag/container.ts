/** What the three kinds of bag have in common. */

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

export function checkedSize(size: number | bigint): number {
  if (size >= 0 && size <= MAX_CHUNK_BYTES) return Number(size);
  throw new RangeError(`a chunk claims ${size} bytes; the limit is ${MAX_CHUNK_BYTES}`);
}
