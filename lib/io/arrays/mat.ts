/** MATLAB's MAT-files of level 5 (`save -v6` and `-v7`): numbers, text, cells and structures. */
import { inflateSync } from "node:zlib";
import { InputError } from "../../errors.ts";
import { type NumberType, readColumn, sizeOf, viewOf } from "../clouds/columns.ts";
import { toRowMajor } from "./npy.ts";

const HEADER_BYTES = 128;
const COMPRESSED = 15;
const MATRIX = 14;
const CLASS = { cell: 1, structure: 2, text: 4, firstNumber: 6, lastNumber: 15, object: 17 };
const TYPES: Readonly<Record<number, NumberType>> = {
  ...{ 1: "I1", 2: "U1", 3: "I2", 4: "U2", 5: "I4", 6: "U4", 7: "F4", 9: "F8" },
  ...{ 12: "I8", 13: "U8", 16: "U1", 17: "U2", 18: "U4" },
};
/** Longer arrays are images or corner lists, which no camera needs. */
const MAX_VALUES = 4096;

export const MAT_ADVICE =
  'in MATLAB, run s = toStruct(cameraParams); save("camera.mat", "s", "-v7")';

interface Element {
  readonly type: number;
  readonly data: Uint8Array;
}

export interface MatFile {
  readonly variables: Record<string, unknown>;
  /** Whether it holds objects, such as `cameraParameters`, whose layout is not published. */
  readonly hasObjects: boolean;
  /** Whether SciPy wrote it, which names the platform as Python does. */
  readonly isFromPython: boolean;
}

export function isMat(bytes: Uint8Array): boolean {
  return /^MATLAB \d\.\d MAT-file/.test(String.fromCharCode(...bytes.subarray(0, 20)));
}

function* elementsOf(bytes: Uint8Array, isLittle: boolean): Generator<Element> {
  const view = viewOf(bytes);
  for (let at = 0; at + 8 <= bytes.length;) {
    const tag = view.getUint32(at, isLittle);
    // Up to four bytes of data share eight with their tag.
    const isSmall = tag >>> 16 > 0;
    const size = isSmall ? tag >>> 16 : view.getUint32(at + 4, isLittle);
    const start = at + (isSmall ? 4 : 8);
    if (start + size > bytes.length) throw new RangeError("a variable runs past the end");
    yield { type: tag & 0xffff, data: bytes.subarray(start, start + size) };
    at = isSmall ? at + 8 : start + (tag === COMPRESSED ? size : 8 * Math.ceil(size / 8));
  }
}

/** Matrices come as flat lists, row by row. At most `maxBytes` are unpacked in all. */
export function decodeMat(bytes: Uint8Array, name: string, maxBytes: number): MatFile {
  const header = String.fromCharCode(...bytes.subarray(0, HEADER_BYTES));
  if (header.startsWith("MATLAB 7.3")) {
    throw new InputError(name, `is a MAT-file of version 7.3, which is HDF5; ${MAT_ADVICE}`);
  }
  const isLittle = header.endsWith("IM");
  let hasObjects = false;
  const numbers = ({ type, data }: Element): Float64Array => {
    const stride = sizeOf(TYPES[type]);
    const count = Math.floor(data.length / stride);
    return readColumn(data, TYPES[type], { start: 0, stride, count, isLittle });
  };
  const text = (data: Uint8Array): string => new TextDecoder().decode(data).split("\0")[0];
  const variable = ({ data }: Element): [name: string, value: unknown] => {
    if (data.length === 0) return ["", undefined];
    const [flags, dimensions, label, ...parts] = elementsOf(data, isLittle);
    const kind = numbers(flags)[0] & 0xff;
    hasObjects ||= kind === CLASS.object;
    if (kind > CLASS.lastNumber) return ["", undefined];
    const shape = [...numbers(dimensions)];
    const key = text(label.data);
    const count = shape.reduce((product, size) => product * size, 1);
    if (count > MAX_VALUES) return [key, undefined];
    if (kind === CLASS.text) return [key, String.fromCharCode(...numbers(parts[0]))];
    if (kind === CLASS.cell) return [key, parts.map((part) => variable(part)[1])];
    if (kind >= CLASS.firstNumber) return [key, [...toRowMajor(numbers(parts[0]), shape)]];
    if (kind !== CLASS.structure) return [key, undefined];
    const [length, names, ...members] = parts;
    const [width] = numbers(length);
    const fieldCount = members.length / count;
    const records = Array.from({ length: count }, (_, i) =>
      Object.fromEntries(
        members.slice(i * fieldCount, (i + 1) * fieldCount).map((member, k) => [
          text(names.data.subarray(k * width, (k + 1) * width)),
          variable(member)[1],
        ]),
      ));
    return [key, count === 1 ? records[0] : records];
  };
  const variables = new Map<string, unknown>();
  let left = maxBytes;
  for (let element of elementsOf(bytes.subarray(HEADER_BYTES), isLittle)) {
    if (element.type === COMPRESSED) {
      const unpacked = inflateSync(element.data, { maxOutputLength: Math.max(1, left) });
      left -= unpacked.length;
      [element] = elementsOf(unpacked, isLittle);
    }
    if (element.type === MATRIX) variables.set(...variable(element));
  }
  // The variable without a name is the objects' private store.
  variables.delete("");
  return {
    variables: Object.fromEntries(variables),
    hasObjects,
    isFromPython: /Platform: (posix|nt)\b/.test(header),
  };
}
