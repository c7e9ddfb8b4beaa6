/** Columns of numbers in binary rows. */

/** Float, unsigned or signed, and the size in bytes: the names of PCD. */
export type NumberType = "F4" | "F8" | "U1" | "U2" | "U4" | "U8" | "I1" | "I2" | "I4" | "I8";

const GETTERS: Readonly<
  Record<NumberType, (view: DataView, at: number, isLittle: boolean) => number>
> = {
  F4: (view, at, isLittle) => view.getFloat32(at, isLittle),
  F8: (view, at, isLittle) => view.getFloat64(at, isLittle),
  U1: (view, at) => view.getUint8(at),
  U2: (view, at, isLittle) => view.getUint16(at, isLittle),
  U4: (view, at, isLittle) => view.getUint32(at, isLittle),
  U8: (view, at, isLittle) => Number(view.getBigUint64(at, isLittle)),
  I1: (view, at) => view.getInt8(at),
  I2: (view, at, isLittle) => view.getInt16(at, isLittle),
  I4: (view, at, isLittle) => view.getInt32(at, isLittle),
  I8: (view, at, isLittle) => Number(view.getBigInt64(at, isLittle)),
};

export function isNumberType(name: string): name is NumberType {
  return Object.hasOwn(GETTERS, name);
}

export function sizeOf(type: NumberType): number {
  return Number(type[1]);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The caller has checked that the bytes hold `count` rows. */
export function readColumn(
  bytes: Uint8Array,
  type: NumberType,
  { start, stride, count, isLittle = true }: {
    start: number;
    stride: number;
    count: number;
    isLittle?: boolean;
  },
): Float64Array {
  const view = viewOf(bytes);
  const get = GETTERS[type];
  const values = new Float64Array(count);
  if (type === "F4") {
    for (let i = 0; i < count; i++) values[i] = view.getFloat32(start + i * stride, isLittle);
  } else for (let i = 0; i < count; i++) values[i] = get(view, start + i * stride, isLittle);
  return values;
}
