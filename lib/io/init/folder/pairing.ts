/** Pairs one sensor's files with another's. */
import { posix } from "node:path";
import { minBy } from "../../../estimation/statistics.ts";
import { pairByTime } from "../timing.ts";
import { numbersOfName, stemOf, timeOf, tokensOf } from "./file_names.ts";
import type { Series } from "./series.ts";

export interface Pairing {
  readonly images: Series;
  readonly others: Series;
  /** The rule, as in "paired by number". */
  readonly by: string;
  readonly partners: ReadonlyMap<string, string>;
}

type Pairs = (readonly [string, string])[];
type Keys = (files: readonly string[]) => (string | undefined)[];

/** Files that are saved by hand for one pose are at most this far apart, in seconds. */
const MAX_SAVING_GAP = 2;
/** With more series than this, single files count only within unions. */
const MAX_SERIES = 60;

function withoutZeros(token: string): string {
  return token.replace(/^0+(?=\d)/, "");
}

/** Each file's words and numbers, less those that all the files have. */
function ownTokens(files: readonly string[]): string[][] {
  const all = files.map(tokensOf);
  if (all.every(({ length }) => length === all[0].length)) {
    const varies = all[0].map((token, k) => all.some((own) => own[k] !== token));
    return all.map((own) => own.filter((_, k) => varies[k]).map(withoutZeros));
  }
  for (const token of [...all[0]]) {
    if (all.every((own) => own.includes(token))) {
      for (const own of all) own.splice(own.indexOf(token), 1);
    }
  }
  return all.map((own) => own.map(withoutZeros));
}

const stems: Keys = (files) => files.map((file) => stemOf(file).toLowerCase());
const folders: Keys = (files) => files.map(posix.dirname);
const distinctParts: Keys = (files) => ownTokens(files).map((own) => own.join() || undefined);
const firstNumbers: Keys = (files) => ownTokens(files).map((own) => own[0]);
const lastNumbers: Keys = (files) =>
  files.length > 1
    ? ownTokens(files).map((own) => own.at(-1))
    : files.map((file) => numbersOfName(stemOf(file)).map(withoutZeros).at(-1));

/** Files with equal keys. None if any key could pair in two ways. */
function byKey(images: Series, others: Series, keysOf: Keys): Pairs {
  const [own, theirs] = [images, others].map(({ files }) => {
    const keys = keysOf(files);
    return Map.groupBy(files, (_, i) => keys[i]);
  });
  const shared = [...own.keys()].filter((key) => key !== undefined && theirs.has(key));
  if (shared.some((key) => own.get(key)!.length + theirs.get(key)!.length > 2)) return [];
  return shared.map((key) => [own.get(key)![0], theirs.get(key)![0]]);
}

function byTime(images: Series, others: Series, maxGap: number): Pairs {
  const [own, theirs] = [images, others].map(({ files }) =>
    files.filter((file) => timeOf(file) > 0)
  );
  return pairByTime(own.map(timeOf), theirs.map(timeOf), maxGap).map((
    [i, j],
  ) => [own[i], theirs[j]]);
}

/** By the rule that pairs most; or by order, if the counts are equal and the names say too little. */
export function pairUp(images: Series, others: Series, maxGap: number): Pairing {
  const isMerged = images.isMerged || others.isMerged;
  const isSpread = ({ files }: Series): boolean => new Set(folders(files)).size > 1;
  // Equal names in different folders may be different cameras'.
  const trustsNames = ![images, others].some((series) => series.isMerged && isSpread(series));
  const rules: [string, Pairs][] = [
    ["name", trustsNames ? byKey(images, others, stems) : []],
    ["folder", isSpread(images) ? byKey(images, others, folders) : []],
    [isMerged ? "name" : "number", byKey(images, others, distinctParts)],
  ];
  if (!isMerged) {
    rules.push(
      ["time", byTime(images, others, maxGap)],
      ["number", byKey(images, others, lastNumbers)],
      ["number", byKey(images, others, firstNumbers)],
    );
  }
  const [by, pairs] = minBy(rules, ([, found]) => -found.length)!;
  const count = images.files.length;
  const fallsToOrder = !isMerged && count === others.files.length && pairs.length < count &&
    (pairs.length < count / 2 || byTime(images, others, MAX_SAVING_GAP).length === count);
  return fallsToOrder
    ? {
      images,
      others,
      by: "order",
      partners: new Map(images.files.map((file, i) => [file, others.files[i]])),
    }
    : { images, others, by, partners: new Map(pairs) };
}

export function isComplete({ images, others, partners }: Pairing): boolean {
  return partners.size === images.files.length && partners.size === others.files.length;
}

/** The pairings that have the best kind of evidence, and are no mere part of another. */
export function likelyPairings(
  images: readonly Series[],
  others: readonly Series[],
  maxGap: number,
): Pairing[] {
  const few = (series: readonly Series[]): readonly Series[] =>
    series.length > MAX_SERIES ? series.filter(({ files }) => files.length > 1) : series;
  const all = few(images).flatMap((one) => few(others).map((other) => pairUp(one, other, maxGap)));
  // A screenshot and a log beside a long series are not a frame.
  const areShort = [...images, ...others].every(({ files, isMerged }) =>
    isMerged || files.length < 3
  );
  const best = [
    all.filter(({ by, partners }) => by !== "order" && partners.size > 1),
    all.filter(({ by, partners }) => by === "order" && partners.size > 1),
    all.filter(({ by, partners }) => by !== "order" && partners.size === 1),
    all.filter(({ partners }) => areShort && partners.size === 1),
  ].find(({ length }) => length > 0) ?? [];
  const holds = (whole: Pairing, part: Pairing): boolean =>
    [...part.partners].every(([image, other]) => whole.partners.get(image) === other);
  const spare = ({ images, others }: Pairing): number => images.files.length + others.files.length;
  const kept: Pairing[] = [];
  for (
    const pairing of best.toSorted((a, b) =>
      b.partners.size - a.partners.size || spare(a) - spare(b)
    )
  ) {
    if (!kept.some((larger) => holds(larger, pairing))) kept.push(pairing);
  }
  return kept;
}
