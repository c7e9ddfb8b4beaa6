/** NumPy's `.npy` arrays, and the `.npz` archives of them. */
import { inflateRawSync } from "node:zlib";
import { InputError } from "../../errors.ts";
import { sum } from "../../estimation/statistics.ts";
import { isNumberType, readColumn, viewOf } from "../clouds/columns.ts";
import { quote } from "../text/text.ts";

export interface NumpyArray {
  readonly shape: readonly number[];
  /** The fields' names in a structured array. A plain array has one field, with no name. */
  readonly fields: readonly string[];
  /** One field of every element, with the last index running fastest. */
  values(field: number): Float64Array;
  /** The content of an array that is one string. */
  readonly text?: string;
}

const MAX_HEADER_BYTES = 65536;

export function isNpy(bytes: Uint8Array): boolean {
  return bytes[0] === 0x93 && String.fromCharCode(...bytes.subarray(1, 6)) === "NUMPY";
}

export function isZip(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === "PK\x03\x04";
}

/** Values stored with the first index running fastest, as Fortran and MATLAB do, in C's order. */
export function toRowMajor(values: Float64Array, shape: readonly number[]): Float64Array {
  return values.map((_, index) => {
    let from = 0;
    for (let axis = shape.length - 1, rest = index; axis >= 0; axis--) {
      from = from * shape[axis] + rest % shape[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    return values[from];
  });
}

export function decodeNpy(bytes: Uint8Array, name: string): NumpyArray {
  if (!isNpy(bytes) || bytes.length < 12) throw new InputError(name, "is not a NumPy array");
  const view = viewOf(bytes);
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.subarray(10, Math.min(start, MAX_HEADER_BYTES)));
  const dimensions = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const description = /'descr':\s*('[^']*'|\[.*\])/s.exec(header)?.[1];
  if (dimensions === undefined || !description) {
    throw new InputError(name, "its NumPy header is truncated or damaged");
  }
  const shape = (dimensions.match(/\d+/g) ?? []).map(Number);
  const count = shape.reduce((product, size) => product * size, 1);
  const members = description.startsWith("[")
    ? [...description.matchAll(/\('([^']*)',\s*([^)]*)\)/g)].map(([, field, type]) => [field, type])
    : [["", description]];
  const types = members.map(([, type]) => {
    const [, order, kind, size] = /^'([<>|=])([fiubUSV])(\d+)'$/.exec(type) ?? [];
    if (kind) return { isLittle: order !== ">", kind, size: Number(size) * (kind === "U" ? 4 : 1) };
    throw new InputError(name, `holds ${quote(type)}, not plain numbers; save arrays of floats`);
  });
  const stride = sum(types.map(({ size }) => size));
  if (stride === 0 || start + count * stride > bytes.length) {
    throw new InputError(name, `is truncated: the header promises ${shape.join("×")} values`);
  }
  return {
    shape,
    fields: members.map(([field]) => field),
    text: count === 1 && /[US]/.test(types[0].kind)
      ? new TextDecoder().decode(bytes.subarray(start, start + stride)).replaceAll("\0", "")
      : undefined,
    values(field): Float64Array {
      const { kind, size, isLittle } = types[field];
      const type = kind === "U" ? kind : `${kind === "b" ? "U" : kind.toUpperCase()}${size}`;
      if (!isNumberType(type)) {
        throw new InputError(name, `holds ${members[field][1]}, which is not read as numbers`);
      }
      const offset = sum(types.slice(0, field).map((before) => before.size));
      const values = readColumn(bytes, type, { start: start + offset, stride, count, isLittle });
      return /'fortran_order':\s*True/.test(header) ? toRowMajor(values, shape) : values;
    },
  };
}

/** The members of a ZIP archive by name, each unpacked when asked for, to at most `maxBytes`. */
export function zipMembers(bytes: Uint8Array, maxBytes: number): Map<string, () => Uint8Array> {
  const view = viewOf(bytes);
  let end = bytes.length - 22;
  while (view.getUint32(end, true) !== 0x06054b50) end--;
  const members = new Map<string, () => Uint8Array>();
  let at = view.getUint32(end + 16, true);
  for (let left = view.getUint16(end + 10, true); left > 0; left--) {
    const isDeflated = view.getUint16(at + 10, true) !== 0;
    const size = view.getUint32(at + 20, true);
    const [nameBytes, extra, comment] = [28, 30, 32].map((k) => view.getUint16(at + k, true));
    const local = view.getUint32(at + 42, true);
    const start = local + 30 + view.getUint16(local + 26, true) + view.getUint16(local + 28, true);
    const stored = bytes.subarray(start, start + size);
    members.set(
      new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + nameBytes)),
      () => isDeflated ? inflateRawSync(stored, { maxOutputLength: maxBytes }) : stored,
    );
    at += 46 + nameBytes + extra + comment;
  }
  return members;
}
