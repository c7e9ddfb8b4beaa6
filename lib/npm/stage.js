// @ts-check
/**
 * Deno runs no TypeScript from inside `node_modules`, and we ask for no install script. So an
 * installed package copies itself into the user's cache on first use, and runs from there.
 */
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { env } from "node:process";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** @param {string} folder @returns {string[]} */
function filesIn(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(join(folder, entry.name)) : [join(folder, entry.name)]
    ).sort();
}

/**
 * The folder of a copy, which is made only once for each content.
 * @param {(source: string) => string} [change] is applied to each TypeScript file.
 * @returns {string}
 */
export function stage(change = (source) => source) {
  const files = [
    "deno.json",
    "deno.lock",
    "package.json",
    ...["lib", "data", "notebooks"].flatMap(filesIn),
  ];
  /** @param {string} file @returns {string | Uint8Array} */
  const contentOf = (file) =>
    file.endsWith(".ts")
      ? change(readFileSync(join(ROOT, file), "utf8"))
      : readFileSync(join(ROOT, file));
  const hash = files.reduce(
    (all, file) => all.update(file).update(contentOf(file)),
    createHash("sha256"),
  ).digest("hex");
  const cache = env.BORESIGHT_CACHE ||
    join(env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), ".cache"), "boresight");
  const folder = join(cache, "installed", hash.slice(0, 16));
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const partial = mkdtempSync(`${folder}.part`);
  try {
    for (const file of files) {
      mkdirSync(dirname(join(partial, file)), { recursive: true });
      writeFileSync(join(partial, file), contentOf(file));
    }
    renameSync(partial, folder);
  } catch (error) {
    rmSync(partial, { recursive: true, force: true });
    // Another process may have been quicker.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
