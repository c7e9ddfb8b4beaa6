/** From a folder of files to the frames of a `recording.json`. Paths are relative, with forward slashes. */
import { readdirSync } from "node:fs";
import { basename, extname, join, relative } from "node:path";
import { InputError } from "../../errors.ts";
import { median, minBy } from "../../estimation/statistics.ts";
import { beamStep } from "../../lidar/scan.ts";
import type { Image } from "../../vision/image.ts";
import { readCloud } from "../clouds/cloud.ts";
import { readBytes, readPart } from "../files.ts";
import { readImage, readRangeImage } from "../images/image.ts";
import { readCamera, readStatedCamera } from "../calibration/intrinsics.ts";
import type { StoredFrame } from "../stored/recording_schema.ts";
import { readScan } from "../clouds/scan.ts";
import { nameAndUnit, parseTable } from "../text/table.ts";
import { decodeText, inNaturalOrder } from "../text/text.ts";
import { chooseOne, type InitOptions, MAX_GAP } from "./options.ts";
import { pairByTime } from "./timing.ts";

export interface Listing {
  readonly frames: readonly StoredFrame[];
  readonly camera?: string;
  readonly dummyCamera?: string;
  readonly notes: readonly string[];
}

const DEPTH = 4;
const IMAGE = /\.(png|jpe?g)$/i;
const POINTS = /\.(pcd|ply|la[sz]|bin|xyz|csv|tsv|txt)$/i;
const DOCUMENT = /\.(ya?ml|xml|ini|json|txt)$/i;

function filesIn(folder: string, within = "", depth = 0): string[] {
  return readdirSync(join(folder, within), { withFileTypes: true }).filter(({ name }) =>
    !name.startsWith(".")
  ).flatMap((entry) => {
    if (!entry.isDirectory()) return [within + entry.name];
    return depth < DEPTH ? filesIn(folder, `${within}${entry.name}/`, depth + 1) : [];
  }).sort(inNaturalOrder);
}

function stemOf(file: string): string {
  return basename(file, extname(file));
}

/** Files that differ only in their numbers are one sensor's. */
function seriesName(file: string): string {
  const stem = stemOf(file);
  return `${file.slice(0, -basename(file).length)}${
    /\d/.test(stem) ? stem.replace(/[\d._]*\d(?=\D*$)/, "*") : "*"
  }${extname(file).toLowerCase()}`;
}

/** Seconds, if the name holds a date in seconds, milli-, micro- or nanoseconds since 1970. */
function timeOf(file: string): number {
  const match = /(?<!\d)(1\d{9})[._]?(\d*)/.exec(stemOf(file));
  return match ? Number(`${match[1]}.${match[2]}`) : NaN;
}

/** Each image's partner, by the rule that pairs most. */
function pairUp(
  images: readonly string[],
  others: readonly string[],
  maxGap: number,
): { by: string; partners: Map<string, string> } {
  const byKey = (key: (file: string) => string | undefined): [string, string][] => {
    const [own, theirs] = [images, others].map((files) => Map.groupBy(files, key));
    return [...own].flatMap(([name, files]): [string, string][] =>
      name !== undefined && files.length === 1 && theirs.get(name)?.length === 1
        ? [[files[0], theirs.get(name)![0]]]
        : []
    );
  };
  const [timed, theirTimed] = [images, others].map((files) =>
    files.filter((file) => timeOf(file) > 0)
  );
  const rules = Object.entries({
    name: byKey(stemOf),
    number: byKey((file) => /0*(\d+)\D*$/.exec(stemOf(file))?.[1]),
    time: pairByTime(timed.map(timeOf), theirTimed.map(timeOf), maxGap).map((
      [i, j],
    ): [string, string] => [timed[i], theirTimed[j]]),
    "being the only ones": images.length === 1 && others.length === 1
      ? [[images[0], others[0]] as [string, string]]
      : [],
  });
  const [by, pairs] = minBy(rules, ([, found]) => -found.length)!;
  return { by, partners: new Map(pairs) };
}

async function succeeds(work: Promise<unknown>): Promise<boolean> {
  return await work.then(
    () => true,
    (error) => error instanceof InputError ? false : Promise.reject(error),
  );
}

/** What a series holds, judged by its first readable file. */
async function roleOf(
  paths: readonly string[],
): Promise<"image" | "range" | "scan" | "cloud" | undefined> {
  for (const path of paths.slice(0, 3)) {
    if (IMAGE.test(path)) {
      return /range|depth/i.test(path.split(/[\\/]/).slice(-2).join()) &&
          await succeeds(readRangeImage(path))
        ? "range"
        : "image";
    }
    // A text that holds intrinsics also holds rows of numbers.
    if (DOCUMENT.test(path) && await succeeds(readStatedCamera(path))) return undefined;
    if (!/\.(csv|tsv|txt|xyz)$/i.test(path)) return "cloud";
    const names = await readCloud(path).then(
      ({ fields }) => fields.map((field) => nameAndUnit(field).name),
      (): string[] => [],
    );
    const isScan = await readScan(path).then((scan) => beamStep(scan) > 0, () => false);
    const header = decodeText(await readPart(path, 0, 2000));
    if (
      isScan &&
      (names.length === 0 || /angle|theta|bearing/i.test(header) || await hasEvenAngles(path))
    ) return "scan";
    if (names.length > 0) return "cloud";
  }
  return undefined;
}

/** Three columns without a header are a scan, and not x y z, if the first advances in equal steps. */
async function hasEvenAngles(path: string): Promise<boolean> {
  const first = parseTable(decodeText(await readBytes(path)), path, 2).column(0);
  const steps = first.subarray(1).map((angle, i) => angle - first[i]);
  const usual = median(steps);
  return steps.filter((step) => Math.abs(step - usual) < 0.05 * Math.abs(usual)).length >
    0.7 * steps.length;
}

/** The files that hold intrinsics for images of a size, one for each different camera. */
async function camerasFor(
  folder: string,
  files: readonly string[],
  { width, height }: Image,
): Promise<string[]> {
  const found = new Map<string, string>();
  for (
    const file of files.filter((one) =>
      DOCUMENT.test(one) && !/^(recording|reference|result)\.json$/.test(basename(one))
    ).slice(0, 200)
  ) {
    if ((await Deno.stat(join(folder, file))).size > 1e6) continue;
    const reading = readCamera(join(folder, file), { size: [width, height] });
    const camera = await succeeds(reading) ? await reading : undefined;
    if (camera?.width === width && camera.height === height && !found.has(JSON.stringify(camera))) {
      found.set(JSON.stringify(camera), file);
    }
  }
  return [...found.values()];
}

export async function listFolder(source: string, options: InitOptions): Promise<Listing> {
  const { ask, maxGap = MAX_GAP, infrared = "infrared" } = options;
  const files = filesIn(source);
  const series = Map.groupBy(
    files.filter((file) => IMAGE.test(file) || POINTS.test(file)),
    seriesName,
  );
  const roles = new Map<string, string | undefined>();
  for (const [name, own] of series) {
    roles.set(
      name,
      await roleOf(own.map((file) => join(source, file))),
    );
  }
  const having = (...wanted: string[]): string[] => {
    const names = [...series.keys()].filter((name) => wanted.includes(`${roles.get(name)}`));
    const longest = Math.max(...names.map((name) => series.get(name)!.length));
    // A lone screenshot or log beside a series is no second sensor.
    return names.filter((name) => longest < 3 || series.get(name)!.length > 1);
  };
  const dummies = having("image").filter((name) => name.includes(infrared));
  const visible = having("image").filter((name) => !dummies.includes(name));
  const images = series.get(
    chooseOne(visible, {
      what: "series of PNG or JPEG images",
      flag: "--images",
      given: options.images,
      source,
      ask,
    }),
  )!;
  const lidar = chooseOne(having("cloud", "scan", "range"), {
    what: "series of clouds or scans",
    flag: "--lidar",
    given: options.lidar,
    source,
    ask,
  });
  const { by, partners } = pairUp(images, series.get(lidar)!, maxGap);
  const inInfrared = pairUp(images, series.get(dummies[0]) ?? [], maxGap).partners;
  if (partners.size === 0) {
    throw new InputError(
      source,
      `its images (${images[0]}, …) and its scans (${
        series.get(lidar)![0]
      }, …) share no name, number or time within ${maxGap} s; rename them, or raise --max-gap`,
    );
  }
  const frames = [...partners].map(([image, points]) => ({
    image,
    dummyImage: inInfrared.get(image),
    [roles.get(lidar)!]: points,
  }));
  const notes = [`Paired ${frames.length} of ${images.length} images with ${lidar} by ${by}.`];
  const cameraOfImage = async (
    image: string | undefined,
    isDummy: boolean,
  ): Promise<string | undefined> => {
    const own = files.filter((file) => file.includes(infrared) === isDummy);
    const fitting = image === undefined
      ? []
      : await camerasFor(source, own, await readImage(join(source, image)));
    if (fitting.length === 0) return undefined;
    const file = chooseOne(fitting, { what: "file of intrinsics", flag: "--camera", source, ask });
    notes.push(`The intrinsics of ${image} are from ${file}.`);
    return file;
  };
  const camera = options.camera
    ? relative(source, options.camera).replaceAll("\\", "/")
    : await cameraOfImage(frames[0].image, false);
  return { frames, notes, camera, dummyCamera: await cameraOfImage(frames[0].dummyImage, true) };
}
