/** What a PNG's header says, which spares asking the decoder. */

/** Where the header's fields stand in the file. */
const AT = { headerName: 12, bitDepth: 24, colourType: 25 };
const COLOUR_BIT = 2;

/** How a file stores its pixels, in the decoder's terms. */
export interface Storage {
  readonly depth: string;
  readonly channels: number;
}

/** Nothing for a file that is no PNG. Transparency is not counted. */
export function pngStorage(bytes: Uint8Array): Storage | undefined {
  const textAt = (start: number, end: number): string =>
    String.fromCharCode(...bytes.subarray(start, end));
  if (
    bytes.length <= AT.colourType || textAt(1, 4) !== "PNG" ||
    textAt(AT.headerName, AT.headerName + 4) !== "IHDR"
  ) return undefined;
  return {
    depth: bytes[AT.bitDepth] === 16 ? "ushort" : "uchar",
    channels: bytes[AT.colourType] & COLOUR_BIT ? 3 : 1,
  };
}
