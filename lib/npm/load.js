// @ts-check
/** Loads the installed library from a copy whose imports lead back to the packages that npm installed. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { stage } from "./stage.js";

/** @returns {Promise<typeof import("../mod.ts")>} */
export async function load() {
  if (!("Deno" in globalThis)) {
    throw new Error(
      "The Boresight library runs in Deno. Start your program with: npx deno run -A FILE",
    );
  }
  const { dependencies } = JSON.parse(
    readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
  );
  const names = Object.keys(dependencies);
  const root = stage((source) =>
    source.replace(
      /(from |import\(?\s*)"([^".][^"]*)"/g,
      (all, before, name) =>
        names.some((own) => name === own || name.startsWith(`${own}/`))
          ? before + JSON.stringify(import.meta.resolve(name))
          : all,
    )
  );
  return await import(pathToFileURL(join(root, "lib", "mod.ts")).href);
}
