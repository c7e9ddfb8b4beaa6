/** Sorts files into series: those that one sensor may have written. */
import { posix } from "node:path";
import { indices } from "../../../estimation/statistics.ts";
import { inNaturalOrder } from "../../text/text.ts";
import {
  isStamp,
  numbersOfName,
  patternOf,
  templateOf,
  tokensOf,
  withoutExtension,
} from "./file_names.ts";

export interface Series {
  /** A pattern, such as `left*.jpg`. */
  readonly name: string;
  readonly files: readonly string[];
  /** Whether its names differ in words, and not in numbers alone. */
  readonly isMerged: boolean;
}

/** No rig has more sensors of a kind. */
const MAX_SENSORS = 8;
/** Words after which a small number names a sensor. */
const SENSOR_WORD = /(cam|camera|lidar|laser|velodyne|livox|ouster|sensor|video)[_-]?$/;

function seriesOf(files: readonly string[], isMerged = false): Series {
  return { name: patternOf(files), files: files.toSorted(inNaturalOrder), isMerged };
}

/** Splits files of one template where a number names the sensor, as in `cam0_17.jpg` and `cam1_17.jpg`. */
function bySensor(files: readonly string[]): string[][] {
  const numbers = files.map(numbersOfName);
  const around = templateOf(files[0]).split("*");
  const slots = indices(around.length - 1).filter((slot) => {
    const values = new Set(numbers.map((own) => own[slot]));
    const isSmall = [...values].every((value) => /^0?\d$/.test(value));
    const isFolder = around.slice(slot + 1).join().includes("/");
    // `pose0/cam0.jpg` is a camera's, and `cam0.jpg` with no other number a frame's.
    const isRepeated = values.size <= MAX_SENSORS && files.length > values.size;
    const isNamed = SENSOR_WORD.test(around[slot]) ||
      isFolder && /(image|img)s?_?$/.test(around[slot]) ||
      !isFolder && numbers[0].some(isStamp);
    return isSmall && isRepeated && isNamed;
  });
  // If every number passes for a sensor's, the last one counts the frames.
  const varies = (slot: number): boolean => numbers.some((own) => own[slot] !== numbers[0][slot]);
  const varying = indices(around.length - 1).filter(varies);
  const naming = varying.every((slot) => slots.includes(slot)) ? varying.slice(0, -1) : slots;
  return [...Map.groupBy(files, (_, i) => naming.map((slot) => numbers[i][slot]).join()).values()];
}

/** Extensions may be mixed in a series, unless a frame is there under two of them. */
function byExtension(files: readonly string[]): (readonly string[])[] {
  if (new Set(files.map(withoutExtension)).size === files.length) return [files];
  return [...Map.groupBy(files, (file) => posix.extname(file).toLowerCase()).values()];
}

/** Files that differ only in their numbers. */
export function numberedSeries(files: readonly string[]): Series[] {
  return [...Map.groupBy(files, templateOf).values()].flatMap(bySensor).flatMap(byExtension)
    .map((own) => seriesOf(own));
}

/** The series, and the unions of them that one sensor would have written if poses are named by words. */
export function withUnions(series: readonly Series[]): Series[] {
  const words = (file: string): string[] => tokensOf(posix.basename(file));
  const likenesses: ((file: string) => string)[] = [
    (file) => `${posix.dirname(file)}/${words(file)[0]}`,
    (file) => `${posix.dirname(file)}/${words(file).at(-1)}`,
    (file) => posix.dirname(file) + posix.extname(file),
    posix.dirname,
    (file) => templateOf(posix.basename(file)),
    () => "",
  ];
  const unions = likenesses.flatMap((
    keyOf,
  ) => [...Map.groupBy(series, ({ files }) => keyOf(files[0])).values()])
    .filter(({ length }) => length > 1)
    .map((members) => seriesOf(members.flatMap(({ files }) => files), true));
  return [...series, ...new Map(unions.map((union) => [union.files.join("\n"), union])).values()];
}
