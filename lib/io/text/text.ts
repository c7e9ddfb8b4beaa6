/** The one place where bytes become text. */
import { InputError, messageOf } from "../../errors.ts";

/** The encoding that a byte-order mark declares, or that the zeros of UTF-16 betray. */
export function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe || a > 0 && b === 0 && c > 0 && d === 0) return "utf-16le";
  if (a === 0xfe && b === 0xff || a === 0 && b > 0 && c === 0 && d > 0) return "utf-16be";
  return "utf-8";
}

/** Decodes UTF-8 or UTF-16, or else Windows-1252. Lines end in `\n` and the mark is dropped. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  // DOS programs end a file with Ctrl-Z.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return text.includes("\r") ? text.replace(/\r+\n?/g, "\n") : text;
}

export function parseJson(bytes: Uint8Array, name: string): unknown {
  try {
    return JSON.parse(decodeText(bytes));
  } catch (error) {
    throw new InputError(name, `is not valid JSON: ${messageOf(error)}`);
  }
}

/** JSON with each list of numbers on one line, so that a matrix looks like one. */
export function formatJson(value: unknown): string {
  return JSON.stringify(value, null, 2)
    .replace(
      /\[\n[-+\d.e,\s]+\]/g,
      (list) => `[${list.slice(1, -1).trim().split(/\s+/).join(" ")}]`,
    );
}

/** A number as C, Python or a spreadsheet writes it, `nan` and `inf` included; else nothing. */
export function parseNumber(word: string): number | undefined {
  const value = Number(word);
  if (word !== "" && !Number.isNaN(value)) return value;
  if (/^[+-]?(nan(\(\w*\))?|inf(inity)?)$/i.test(word)) return NaN;
  return word.startsWith("−") ? parseNumber(`-${word.slice(1)}`) : undefined;
}

/** A short, printable quotation of a user's text for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** The finite numbers in a text, between spaces or commas. `key` names them in a message. */
export function numbersIn(text: string, file: string, key: string): number[] {
  return text.split(/[\s,]+/).filter(Boolean).map((word) => {
    const value = parseNumber(word);
    if (value !== undefined && Number.isFinite(value)) return value;
    throw new InputError(file, `${key}: ${quote(word)} is not a finite number`);
  });
}

/** A comparison for sorting that puts `2` before `10`. */
export function inNaturalOrder(a: string, b: string): number {
  const padded = (text: string): string =>
    text.replace(/\d+/g, (digits) => digits.padStart(24, "0"));
  return padded(a) < padded(b) ? -1 : +(padded(a) > padded(b));
}
