/** A document as a flat list of values, each with the words of the keys that lead to it. */
import { InputError } from "../../errors.ts";
import { parseNumber } from "../text/text.ts";
import { isTree, lookUp, type Tree } from "./document.ts";

export interface Entry {
  /** The keys from the root, as written, joined by points. */
  readonly key: string;
  /** The keys above it. */
  readonly parent: string;
  /** The words of all its keys, and of the last alone, in lower case and one spelling. */
  readonly words: readonly string[];
  readonly own: readonly string[];
  /** The words that belong to no camera's vocabulary, and so tell cameras apart: `left`, `1`. */
  readonly tags: readonly string[];
  /** Row by row. Absent if the value is not all numbers. */
  readonly numbers?: readonly number[];
  readonly text: string;
}

/** Each word that keys are made of, with its other spellings. */
const SPELLINGS: Readonly<Record<string, string>> = {
  camera: "cam cameras cams",
  matrix: "mat mtx matrices matrixes matx",
  intrinsics: "intrinsic intr intrin internal",
  distortion: "distortions distort distorsion distorted disto distor",
  coefficients: "coefficient coeffs coeff coefs coef coeffients coeficients coe",
  parameters: "parameter params param para",
  image: "img images frame im",
  size: "resolution res dim dims dimension dimensions shape",
  width: "w cols columns nx",
  height: "h rows ny",
  projection: "proj",
  rectification: "rect rectify rectified",
  model: "type",
  centre: "center principal principle pp",
  focal: "fl",
  new: "optimal refined undistorted",
  fx: "mu",
  fy: "mv",
  cx: "ppx",
  cy: "ppy",
  k: "kk",
  dist: "dists",
};
const PLAIN_WORDS =
  "calibration calib data value values vector vec lens ros info point length pixel pixels px " +
  "radial tangential skew fisheye pinhole opencv cv is use name offset binning roi do " +
  "kc fc cc xi d m p f c u v x y";

const VOCABULARY = new Map([
  ...PLAIN_WORDS.split(" ").map((word) => [word, word] as const),
  ...Object.entries(SPELLINGS).flatMap(([word, others]) =>
    [word, ...others.split(" ")].map((spelling) => [spelling, word] as const)
  ),
]);
const SIDES = new Map([["l", "left"], ["left", "left"], ["r", "right"], ["right", "right"]]);

const MAX_DEPTH = 32;
const MAX_ENTRIES = 50_000;
const MAX_KEY_CHARACTERS = 80;
/** No part of a camera has more numbers than this, so longer lists are not parsed in full. */
const MAX_NUMBERS = 64;

/** `cameramatrixl` as its words, if it is made of nothing else. */
function segment(token: string): string[] | undefined {
  const whole = VOCABULARY.get(token) ?? SIDES.get(token);
  if (whole) return [whole];
  for (let end = token.length - 1; end >= 3; end--) {
    const first = VOCABULARY.get(token.slice(0, end)) ?? SIDES.get(token.slice(0, end));
    const rest = first && segment(token.slice(end));
    if (rest) return [first, ...rest];
  }
  return /^[kdmp][lr]$/.test(token) ? [token[0], SIDES.get(token[1])!] : undefined;
}

/** The words of a key, however it is cased and joined. */
export function wordsOf(key: string): string[] {
  if (/^r\d*$/i.test(key)) return ["rectification", ...key.match(/\d+/) ?? []];
  const tokens = key.slice(0, MAX_KEY_CHARACTERS).replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase()
    .match(/\p{L}+|\d+/gu) ?? [];
  return tokens.flatMap((token) => segment(token) ?? [token.replace(/^0+(?=\d)/, "")]);
}

export function isTag(word: string): boolean {
  return !VOCABULARY.has(word);
}

function numbersInText(text: string): number[] | undefined {
  const bare = text.slice(0, 40 * MAX_NUMBERS)
    .replace(/(np\.)?(array|float\d\d)\(|dtype=[\w.]+|\.\.\./g, " ").replace(/[[\]();]/g, " ")
    .replace(/(?<=\d) ?[x×] ?(?=\d)/, " ").trim();
  // Commas inside words that spaces separate are decimal commas.
  const words = bare.split(/\s+/);
  const hasDecimalCommas = words.every((word) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(word));
  const numbers =
    (hasDecimalCommas ? words.map((word) => word.replace(",", ".")) : bare.split(/[\s,]+/))
      .filter(Boolean).map(parseNumber);
  return numbers.every((value) => value !== undefined) ? numbers : undefined;
}

/** The numbers of a scalar, a list, rows, a text, or a matrix with `data`. */
function numbersOf(value: unknown, depth = 0): number[] | undefined {
  // A gap in a list must not move the numbers after it.
  if (value === null || value === undefined || value === "") return depth > 0 ? [NaN] : [];
  if (typeof value === "number" || typeof value === "boolean") return [Number(value)];
  if (typeof value === "string") return numbersInText(value);
  if (depth > 4) return undefined;
  if (Array.isArray(value)) {
    const parts = value.slice(0, MAX_NUMBERS).map((item) => numbersOf(item, depth + 1));
    return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
  }
  const data = isTree(value) ? dataOf(value) : undefined;
  return data === undefined ? undefined : data === "" ? [] : numbersOf(data, depth + 1);
}

/** The content of a matrix as OpenCV and ROS wrap it. */
function dataOf(tree: Tree): unknown {
  const isWrapper = Object.keys(tree).every((key) =>
    /^(data|#text|rows?|cols?|columns|dt|dtype|type|type_id|shape|sizes|continuous)$/i.test(key)
  );
  const data = isWrapper ? lookUp(tree, "data", "#text") : undefined;
  return [data].flat().some(isTree) ? undefined : data;
}

export function entriesOf(tree: Tree, file: string): Entry[] {
  const entries: Entry[] = [];
  let visited = 0;
  const visit = (node: object, parent: string, above: readonly string[], depth: number): void => {
    for (const [name, value] of Object.entries(node)) {
      if (depth > MAX_DEPTH || visited++ > MAX_ENTRIES) {
        throw new InputError(file, "has too many keys, or too deep, for a calibration file");
      }
      const key = parent ? `${parent}.${name}` : name;
      const own = wordsOf(name);
      const words = [...above, ...own];
      const numbers = numbersOf(value);
      const isBranch = Array.isArray(value)
        ? value.some(isTree)
        : isTree(value) && dataOf(value) === undefined;
      if (isBranch) visit(value, key, words, depth + 1);
      else {
        const text = typeof value === "object" ? "" : `${value}`;
        entries.push({ key, parent, words, own, tags: words.filter(isTag), numbers, text });
      }
    }
  };
  visit(tree, "", [], 0);
  return entries;
}
