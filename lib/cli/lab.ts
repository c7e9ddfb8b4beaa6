/** `boresight lab`. */
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { exists, writeAtomically } from "../io/files.ts";
import { libraryEntries, projectPath } from "../io/project.ts";
import { formatJson } from "../io/text/text.ts";
import { type Arguments, type Command, numbersOf } from "./command.ts";
import { setUpJupyter } from "./jupyter.ts";

/** Copies the notebooks, with a `deno.json` that leads them to this library. Edited ones stay. */
async function copyNotebooks(folder: string): Promise<void> {
  for await (const { name } of Deno.readDir(projectPath("notebooks"))) {
    if (!name.endsWith(".ipynb") || await exists(join(folder, name))) continue;
    await writeAtomically(join(folder, name), await Deno.readFile(projectPath("notebooks", name)));
  }
  const config = join(folder, "deno.json");
  if (await exists(config)) return;
  const { imports } = JSON.parse(await Deno.readTextFile(projectPath("deno.json")));
  for (const [name, module] of libraryEntries()) {
    imports[name] = pathToFileURL(projectPath("lib", module)).href;
  }
  await writeAtomically(config, `${formatJson({ imports, nodeModulesDir: "none" })}\n`);
}

export const labCommand: Command = {
  summary: "Open the notebooks in JupyterLab, which is installed on first use. DIR gets copies.",
  operand: "[DIR]",
  flags: {
    "port N": "on loopback (default 8888, or the next that is free)",
    "no-browser": "only print the address",
  },
  async run(args: Arguments): Promise<number> {
    const port = numbersOf(args, "port", { count: 1, whole: true });
    const folder = args.operand ? resolve(args.operand) : projectPath("notebooks");
    if (args.operand) await copyNotebooks(folder);
    const jupyter = await setUpJupyter();
    const { pageScript } = await import("../display/page_script.ts");
    await pageScript();
    const server = jupyter("jupyter-lab", [
      `--ServerApp.root_dir=${folder}`,
      "--LabApp.default_url=/lab/tree/00_tour.ipynb",
      ...port ? [`--port=${port[0]}`] : [],
      ...args.switches.has("no-browser") ? ["--no-browser"] : [],
    ]).spawn();
    // Ctrl-C reaches the server by itself, and it asks before it stops.
    Deno.addSignalListener("SIGINT", () => {});
    if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => server.kill());
    return (await server.status).code;
  },
};
