/** The files of calibration tools, as one kind of tree: JSON, YAML, XML, INI, MATLAB and NumPy. */
import { InputError, messageOf } from "../../errors.ts";
import { decodeMat, isMat, MAT_ADVICE } from "../arrays/mat.ts";
import { decodeNpy, isNpy, isZip, zipMembers } from "../arrays/npy.ts";
import { decodeText, numbersIn, quote } from "../text/text.ts";
import { parseLabelledText } from "./labelled_text.ts";

export type Tree = Readonly<Record<string, unknown>>;

export interface Document {
  readonly tree: Tree;
  /** Who wrote a MAT-file. MATLAB counts pixels from 1, and Python from 0. */
  readonly writer?: "MATLAB" | "Python";
  /** What to do if no camera is found in it. */
  readonly advice?: string;
}

/** Calibration files are small. This keeps a parser from being handed a point cloud. */
const MAX_CHARACTERS = 20e6;
const MAX_MARKUP_CHARACTERS = 1e6;
/** The most values in JSON, and in other text. The parsers take about a second for this many. */
const MAX_JSON_VALUES = 1e6;
const MAX_MARKUP_VALUES = 5e4;
/** The most that the arrays of a `.npz` or `.mat` may unpack to, in bytes. */
const MAX_UNPACKED_BYTES = 2 ** 27;
/** A larger array is a map or an image, in bytes. */
const MAX_ARRAY_BYTES = 2 ** 16;

export function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

async function parseXml(text: string): Promise<unknown> {
  const { XMLParser } = await import("fast-xml-parser");
  const parser = new XMLParser({
    parseTagValue: false,
    processEntities: false,
    ignoreDeclaration: true,
    ignoreAttributes: false,
    attributeNamePrefix: "",
  });
  return Object.values(parser.parse(text, true))[0];
}

async function parseYaml(text: string): Promise<unknown> {
  const { isScalar, parseAllDocuments, visit } = await import("yaml");
  // OpenCV's dialect has a directive and a tag of its own, and needs no space after a colon.
  const plain = text.replace(/^ *%YAML.*$/im, "").replace(/!!opencv-(nd-)?matrix/gi, "")
    .replace(/^[ \t]+/gm, (indent) => indent.replaceAll("\t", "    "))
    .replace(/^( *[\w.]+):(?=[-\d["])/gm, "$1: ");
  // The parser's own search for repeated keys takes quadratic time.
  const documents = parseAllDocuments(plain, { logLevel: "silent", uniqueKeys: false, merge: true })
    .filter(({ contents }) => !(isScalar(contents) && contents.value === null));
  const trees = documents.map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    visit(document, {
      Map(_, { items }): void {
        for (const [key, pairs] of Map.groupBy(items, ({ key }) => `${key}`)) {
          if (pairs.some(({ value }) => `${value}` !== `${pairs[0].value}`)) {
            throw new SyntaxError(`the key ${quote(key)} is given twice, with different values`);
          }
        }
      },
    });
    return document.toJS();
  });
  // `rostopic echo` prints one camera again and again, under new headers.
  const distinct = new Map(trees.map((tree) => [JSON.stringify({ ...tree, header: 0 }), tree]));
  return distinct.size > 1 ? [...distinct.values()] : trees[0];
}

function parseJsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export async function parseDocument(whole: string, file: string): Promise<Tree> {
  const tooLarge = (limit: number): InputError =>
    new InputError(file, `is too large for a calibration file; the limit is ${limit} characters`);
  if (whole.length > MAX_CHARACTERS) throw tooLarge(MAX_CHARACTERS);
  const checkValues = (text: string, separators: RegExp, limit: number): void => {
    for (let count = 0; separators.test(text);) {
      if (++count > limit) {
        throw new InputError(
          file,
          `is too large for a calibration file; the limit is ${limit} values`,
        );
      }
    }
  };
  checkValues(whole, /[,[{]/g, MAX_JSON_VALUES);
  let tree = parseJsonOrNothing(whole);
  if (tree === undefined) {
    const text = whole.replace(/\s+/g, (gap) => gap.replace(/^[^]*\n/, "\n")).replace(/^\n/, "");
    if (text.length > MAX_MARKUP_CHARACTERS) throw tooLarge(MAX_MARKUP_CHARACTERS);
    checkValues(text, /[,[{\n]/g, MAX_MARKUP_VALUES);
    const isXml = text.trimStart().startsWith("<");
    const isYaml = /\.(ya?ml|json)$/i.test(file) || /^%YAML/i.test(text);
    const isLabelled = /^ ?\[image\]/im.test(text) ||
      !isYaml && /^ ?(\[[a-z][\w .-]*\]$|[\w.]+ ?=)/im.test(text);
    try {
      if (isXml) tree = await parseXml(text);
      else if (!isLabelled) tree = await parseYaml(text);
    } catch (error) {
      if (isXml || isYaml) {
        // Lines are counted without the empty ones, so their numbers would mislead.
        const cause = messageOf(error).replace(
          / at line \d+, column \d+:\s*([^\n]*)[^]*/,
          ", near $1",
        );
        throw new InputError(file, `is not valid ${isXml ? "XML" : "YAML or JSON"}: ${cause}`);
      }
    }
    if (!isXml && (isLabelled || !isYaml && !isTree(tree))) tree = parseLabelledText(text);
  }
  if (Array.isArray(tree)) {
    return tree.length === 1 && isTree(tree[0])
      ? tree[0]
      : tree.some(isTree)
      ? { ...tree }
      : { K: tree };
  }
  if (!isTree(tree)) throw new InputError(file, "holds no keys and values");
  return tree;
}

function npzDocument(bytes: Uint8Array, file: string): Document {
  const arrays = new Map<string, unknown>();
  let left = MAX_UNPACKED_BYTES;
  for (const [name, unpack] of zipMembers(bytes, MAX_UNPACKED_BYTES)) {
    const member = unpack();
    if ((left -= member.length) < 0) throw new RangeError(`more than ${MAX_UNPACKED_BYTES} bytes`);
    if (member.length > MAX_ARRAY_BYTES) continue;
    let value: unknown = "pickled or damaged";
    try {
      const array = decodeNpy(member, file);
      value = array.text ?? [...array.values(0)];
    } catch (error) {
      // It matters only if it is a part of the camera, and is reported then.
      if (!(error instanceof InputError)) throw error;
    }
    arrays.set(name.replace(/\.npy$/, ""), value);
  }
  return { tree: Object.fromEntries(arrays), advice: "save it as np.savez(file, K=K, D=D)" };
}

/** Whether a calibration file holds arrays in binary, and not text. */
export function isArrayFile(bytes: Uint8Array): boolean {
  return isMat(bytes) || isZip(bytes) || isNpy(bytes);
}

export async function decodeDocument(bytes: Uint8Array, file: string): Promise<Document> {
  if (!isArrayFile(bytes)) return { tree: await parseDocument(decodeText(bytes), file) };
  try {
    if (isZip(bytes)) return npzDocument(bytes, file);
    if (isNpy(bytes)) {
      if (bytes.length > MAX_ARRAY_BYTES) {
        throw new InputError(file, "is too large for a camera matrix");
      }
      return { tree: { K: [...decodeNpy(bytes, file).values(0)] } };
    }
    const { variables, hasObjects, isFromPython } = decodeMat(bytes, file, MAX_UNPACKED_BYTES);
    return {
      tree: variables,
      writer: isFromPython ? "Python" : "MATLAB",
      advice: hasObjects ? `its objects cannot be read: ${MAT_ADVICE}` : undefined,
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(file, `is truncated, damaged or too large unpacked (${messageOf(error)})`);
  }
}

/** The first of some keys that a tree has, whatever their case, spaces and underscores. */
export function lookUp(tree: Tree, ...keys: readonly string[]): unknown {
  const bare = (key: string): string => key.toLowerCase().replace(/[\s_]/g, "");
  return keys.map((key) => Object.entries(tree).find(([own]) => bare(own) === bare(key))?.[1]).find(
    (value) => value !== undefined && value !== null,
  );
}

/** The numbers under the first of some keys: a list, rows, a matrix with `data`, or plain text. */
export function numbersAt(tree: Tree, keys: readonly string[], file: string): number[] | undefined {
  const value = lookUp(tree, ...keys);
  const data = isTree(value) ? lookUp(value, "data", "#text") : value;
  if (value === undefined) return undefined;
  return numbersIn(
    [data].flat(2).map((item) => isTree(item) ? "{…}" : item ?? "null").join(" "),
    file,
    keys[0],
  );
}
