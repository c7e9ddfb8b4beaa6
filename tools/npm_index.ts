/** `deno task npm-index`: writes the installed package's entry, which has to name every export. */
import * as lib from "boresight";
import { writeAtomically } from "../lib/io/files.ts";
import { projectPath } from "../lib/io/project.ts";

const lines = [
  "// @ts-check",
  "/** The installed library. The list of names is written by `deno task npm-index`. */",
  'import { load } from "./load.js";',
  "",
  `export const { ${Object.keys(lib).join(", ")} } = await load();`,
];

const path = projectPath("lib", "npm", "index.js");
await writeAtomically(path, lines.join("\n"), { overwrite: true });
await new Deno.Command(Deno.execPath(), { args: ["fmt", "--quiet", path] }).output();
