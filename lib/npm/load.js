// @ts-check
/** Loads the installed library from a copy whose imports lead back to the packages that npm installed. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { stage } from "./stage.js";

/** @type {string | undefined} */
let root;

/** @param {string} module A path within `lib`. */
export async function load(module) {
  if (!("Deno" in globalThis)) {
    throw new Error(
      "The Boresight library runs in Deno. Start your program with: npx deno run -A FILE",
    );
  }
  const { dependencies } = JSON.parse(
    readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
  );
  const names = Object.keys(dependencies);
  root ??= stage((source) =>
    source.replace(
      /(from |import\(?\s*)"([^".][^"]*)"/g,
      (all, before, name) =>
        names.some((own) => name === own || name.startsWith(`${own}/`))
          ? before + JSON.stringify(import.meta.resolve(name))
          : all,
    )
  );
  return await import(pathToFileURL(join(root, "lib", module)).href);
}
