/** Whether some series or topics are those of different sensors, and what to call each. */
import { InputError } from "../../../errors.ts";
import { describeSensor, type Sensor } from "../../../recording/sensors.ts";
import type { InitOptions } from "../options.ts";

/** Words that mark another form of one sensor's data, or a sensor that shows no board. */
const DERIVED =
  /^(raw|rect|undist|compress|mono|gr[ae]y|filter|crop|proc|board|plane|down|clean|deskew|debug|anno|overlay|result|mask|thumb|preview|small|copy|depth|infra|ir$|thermal)/i;

/** For each path or topic, the words that not all of them have. */
function ownWords(paths: readonly string[]): string[][] {
  const all = paths.map((path): string[] => path.replace(/\.\w+$/, "").match(/[\p{L}\d]+/gu) ?? []);
  return all.map((words) =>
    [...new Set(words)].filter((word) => !all.every((other) => other.includes(word)))
  );
}

export function areDifferentSensors(paths: readonly string[]): boolean {
  const own = ownWords(paths);
  return paths.length === 1 ||
    new Set(own.map(String)).size === paths.length &&
      own.every((words) => words.length > 0 && !words.some((word) => DERIVED.test(word)));
}

/** Short names, such as `left` and `right`. */
export function nameSensors(paths: readonly string[], kind: Sensor["kind"]): string[] {
  const names = ownWords(paths).map((words) => words.join("_").replace(/^(?=\d|$)/, kind));
  return new Set(names).size === names.length ? names : names.map((name, k) => `${name}_${k}`);
}

/** Whether `init` is to take all of these as one rig: because it is told to, or because nothing says otherwise. */
export function takesAll(
  options: InitOptions,
  { cameras, lidars }: { cameras: readonly string[]; lidars: readonly string[] },
): boolean {
  if (cameras.length * lidars.length < 2) return false;
  const isFree = (options.images ?? options.lidar ?? options.infrared) === undefined &&
    (options.method ?? "board") === "board";
  if (options.rig && !isFree) {
    throw new InputError(
      "--rig",
      "takes every sensor by the board method, so it goes with no choice of sensors or method",
    );
  }
  // Without the target's size `init` has to fail anyway, and then it lists the sensors too.
  const canFinish = options.ask !== undefined ||
    (options.target?.squareSize ?? options.target?.markerSize) !== undefined;
  return options.rig ?? (isFree && canFinish && [cameras, lidars].every(areDifferentSensors));
}

export function describeSensors(
  names: readonly string[],
  paths: readonly string[],
  kind: Sensor["kind"],
): string[] {
  return names.map((name, k) => `The ${describeSensor({ kind, name })} is ${paths[k]}.`);
}

export const HOW_TO_CHOOSE =
  "All are calibrated as one rig. --images and --lidar choose one pair instead.";
