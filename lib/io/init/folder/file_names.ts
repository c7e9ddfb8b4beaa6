/** What the names of files say: their words, numbers and times. */
import { posix } from "node:path";

const DATE =
  /((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[T_ -]{0,2}(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(\.\d+|[-_]?\d{3,})?/;
/** Seconds since 1970, or a finer unit. One or two digits after an underscore are no fraction. */
const EPOCH = /(1\d{9})(\.\d+|_\d{3,}|\d*)/;
const STAMP = new RegExp(`(?<!\\d)(?:${DATE.source}|${EPOCH.source})(?!\\d)`);
const NUMBER = new RegExp(`${STAMP.source}|\\d+(?:\\.\\d+)?`, "g");
const TOKEN = new RegExp(`${NUMBER.source}|\\p{L}+`, "gu");

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - posix.extname(file).length);
}

export function stemOf(file: string): string {
  return withoutExtension(posix.basename(file));
}

/** The numbers of a path. A date with its time is one number. */
export function numbersOfName(file: string): string[] {
  return withoutExtension(file).match(NUMBER) ?? [];
}

/** A path with `*` for each number, and without its extension. */
export function templateOf(file: string): string {
  return withoutExtension(file).replaceAll("*", "_").replace(NUMBER, "*").toLowerCase();
}

/** The words and numbers of a path. */
export function tokensOf(file: string): string[] {
  return (withoutExtension(file).match(TOKEN) ?? []).map((token) => token.toLowerCase());
}

export function isStamp(text: string): boolean {
  return STAMP.test(text);
}

/** Seconds, if the name holds a date and time, a time since 1970, or seconds with decimals. */
export function timeOf(file: string): number {
  const stem = stemOf(file);
  const fraction = (digits = ""): number => Number(`0.${digits.replace(/\D/, "")}`);
  const stamp = STAMP.exec(stem);
  if (!stamp) return Number(/\d+\.\d{3,}/.exec(stem)?.[0]);
  if (stamp[8]) return Number(stamp[8]) + fraction(stamp[9]);
  const [year, month, ...rest] = stamp.slice(1, 7).map(Number);
  return Date.UTC(year, month - 1, ...rest) / 1000 + fraction(stamp[7]);
}

/** A pattern for some files, such as `cam0_*.jpg`. */
export function patternOf(files: readonly string[]): string {
  if (files.length === 1) return files[0];
  const shared = (texts: readonly string[][]): string[] => {
    const end = texts[0].findIndex((letter, i) => texts.some((text) => text[i] !== letter));
    return texts[0].slice(0, end < 0 ? undefined : end);
  };
  const start = shared(files.map((file) => [...file])).join("")
    .replace(/[\d.]*\d$/, "").replace(/(?<=[a-z])[._]$/i, "");
  const end = shared(files.map((file) => [...file.slice(start.length)].reverse())).reverse().join(
    "",
  );
  return `${start}*${end.replace(/^[\d.]*\d/, "")}`;
}
