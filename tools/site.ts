/** `deno task site [NAME...]`: executes the notebooks and writes `site/`, which needs no server. */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { setUpJupyter } from "../lib/cli/jupyter.ts";
import { pageScript } from "../lib/display/page_script.ts";
import { writeAtomically } from "../lib/io/files.ts";
import { projectPath } from "../lib/io/project.ts";
import { executeAll, type Job } from "./execute.ts";
import { notebookNames } from "./notebook_file.ts";
import { sitePages } from "./site_pages.ts";

/** Writes the API reference, from the library's own comments and types. */
export async function writeReference(folder: string): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["doc", "--quiet", "--html", "--name=Boresight", `--output=${folder}`, "lib/mod.ts"],
    cwd: projectPath(),
  }).output();
  if (!success) throw new Error(`deno doc failed:\n${new TextDecoder().decode(stderr)}`);
}

export async function buildSite(folder: string, job: Job): Promise<void> {
  const write = (name: string, content: string | Uint8Array): Promise<void> =>
    writeAtomically(join(folder, name), content, { overwrite: true });
  const notebooks = await executeAll(await setUpJupyter(), job);
  for (const [name, html] of sitePages(notebooks)) await write(name, html);
  await write("boresight.js", await pageScript());

  const katex = dirname(fileURLToPath(import.meta.resolve("katex")));
  const fonts = [...Deno.readDirSync(join(katex, "fonts"))].map(({ name }) => `fonts/${name}`);
  for (const name of ["katex.min.css", ...fonts.filter((font) => font.endsWith(".woff2"))]) {
    await write(join("katex", name), await Deno.readFile(join(katex, name)));
  }
}

if (import.meta.main) {
  await buildSite(projectPath("site"), { names: notebookNames(Deno.args) });
  await writeReference(projectPath("site", "api"));
  console.log(`Open ${projectPath("site", "index.html")}`);
}
