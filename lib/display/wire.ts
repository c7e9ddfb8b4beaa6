/** Plain data to a compact string and back, with its typed arrays and its non-finite numbers. */
import { InputError } from "../errors.ts";

const ARRAYS = {
  Uint8Array,
  Uint16Array,
  Uint32Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Float32Array,
  Float64Array,
};

/** What stands in the JSON for a value that JSON cannot hold. */
interface Stub {
  readonly $wire: "number" | keyof typeof ARRAYS;
  readonly text?: string;
  readonly at?: number;
  readonly end?: number;
}

async function through(
  parts: BlobPart[],
  codec: CompressionStream | DecompressionStream,
): Promise<ArrayBuffer> {
  return await new Response(new Blob(parts).stream().pipeThrough(codec)).arrayBuffer();
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(binary);
}

/** Gzip, then base64: safe inside any attribute or script. */
export async function compress(parts: BlobPart[]): Promise<string> {
  return toBase64(new Uint8Array(await through(parts, new CompressionStream("gzip"))));
}

/** The length of the JSON, the JSON, and the arrays' bytes. An array used twice is stored once. */
export async function pack(value: unknown): Promise<string> {
  const stubs = new Map<ArrayBufferView, Stub>();
  const parts: BlobPart[] = [];
  let at = 0;
  const json = new TextEncoder().encode(JSON.stringify(value, (key, item: unknown) => {
    if (typeof item === "number" && !Number.isFinite(item)) {
      return { $wire: "number", text: `${item}` };
    }
    if (item instanceof Map || item instanceof Set) {
      throw new InputError(
        `figure data "${key}"`,
        "a Map or a Set cannot be saved; use an array or an object",
      );
    }
    if (!ArrayBuffer.isView(item)) return item;
    if (!stubs.has(item)) {
      const type = Object.entries(ARRAYS).find(([, kind]) => item instanceof kind)?.[0] ??
        "Uint8Array";
      parts.push(new Uint8Array(item.buffer, item.byteOffset, item.byteLength).slice());
      stubs.set(item, { $wire: type as Stub["$wire"], at, end: at += item.byteLength });
    }
    return stubs.get(item);
  }));
  return await compress([new Uint32Array([json.length]), json, ...parts]);
}

export async function unpack(text: string): Promise<unknown> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const buffer = await through([bytes], new DecompressionStream("gzip"));
  const start = 4 + new Uint32Array(buffer, 0, 1)[0];
  return JSON.parse(new TextDecoder().decode(buffer.slice(4, start)), (_, item: Stub | null) => {
    if (!item?.$wire) return item;
    return item.$wire === "number"
      ? Number(item.text)
      : new ARRAYS[item.$wire](buffer.slice(start + item.at!, start + item.end!));
  });
}
