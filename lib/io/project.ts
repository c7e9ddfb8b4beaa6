/** Where Boresight's own files are. */
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** A path within the checkout or the installed package. */
export function projectPath(...parts: readonly string[]): string {
  return join(ROOT, ...parts);
}

/** Changes with any source file, so that what is cached follows a researcher's edits to the library. */
export function sourceHash(): string {
  const hash = createHash("sha256").update(Deno.readFileSync(projectPath("deno.lock")));
  const files = readdirSync(projectPath("lib"), { recursive: true, encoding: "utf8" }).filter((
    name,
  ) => name.endsWith(".ts"));
  for (const name of files.sort()) hash.update(Deno.readFileSync(projectPath("lib", name)));
  return hash.digest("hex").slice(0, 16);
}

/** The module of `boresight` and of each subject, such as `boresight/geometry`, as a path within `lib`. `deno.json` lists them. */
export function libraryEntries(): Map<string, string> {
  const { imports } = JSON.parse(Deno.readTextFileSync(projectPath("deno.json")));
  const own = Object.entries<string>(imports).filter(([name]) => /^boresight(\/|$)/.test(name));
  return new Map(own.map(([name, path]) => [name, path.replace("./lib/", "")]));
}
