/** The key-value files of calibration tools, as one kind of tree: JSON, YAML, OpenCV's XML, ROS's INI. */
import { InputError, messageOf } from "../../errors.ts";
import { numbersIn } from "../text/text.ts";

export type Tree = Readonly<Record<string, unknown>>;

/** Calibration files are small. This keeps a parser from being handed a point cloud. */
const MAX_CHARACTERS = 20e6;

export function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A name on one line, and its numbers on the following ones. */
function parseIni(text: string): Tree {
  const entries = [
    ...text.replace(/^\s*(#.*|\[.*\])\s*$/gm, "").matchAll(
      /^\s*([a-z][a-z ]*?)\s*\n((?:\s*[-+.\d].*\n?)+)/gim,
    ),
  ];
  // Of a stereo pair's two cameras, the first is kept.
  return Object.fromEntries(entries.reverse().map(([, key, values]) => [key, values]));
}

export async function parseDocument(text: string, file: string): Promise<Tree> {
  if (text.length > MAX_CHARACTERS) {
    throw new InputError(file, "is too large for a calibration file");
  }
  const kind = /^\s*</.test(text) ? "XML" : /^\s*\[image\]/im.test(text) ? "INI" : "YAML or JSON";
  let tree: unknown;
  try {
    if (kind === "INI") tree = parseIni(text);
    else if (kind === "XML") {
      const { XMLParser } = await import("fast-xml-parser");
      const parser = new XMLParser({
        parseTagValue: false,
        processEntities: false,
        ignoreDeclaration: true,
        ignoreAttributes: false,
        attributeNamePrefix: "",
      });
      tree = Object.values(parser.parse(text, true))[0];
    } else {
      // OpenCV's directive is not YAML, and its matrices' tag says nothing that their keys do not.
      const plain = text.replace(/^\s*%YAML.*$/im, "").replaceAll("!!opencv-matrix", "");
      tree = (await import("yaml")).parse(plain, { logLevel: "error" });
    }
  } catch (error) {
    throw new InputError(file, `is not valid ${kind}: ${messageOf(error).split("\n")[0]}`);
  }
  if (!isTree(tree)) throw new InputError(file, "holds no keys and values");
  return tree;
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
