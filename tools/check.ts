/** Type-checks all source, and lints and type-checks each notebook's cells as one module. */
import { join } from "node:path";
import { projectPath } from "../lib/io/project.ts";
import { answerCells, notebookNames, readNotebook, textOf } from "./notebook_file.ts";

async function deno(...args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), { args, cwd: projectPath() });
  if (!(await command.spawn().status).success) Deno.exitCode = 1;
}

const folder = await Deno.makeTempDir(), modules: string[] = [];
try {
  for (const name of notebookNames()) {
    const notebook = readNotebook(name);
    const cells = notebook.cells.filter((cell) => cell.cell_type === "code");
    if (cells.some((cell) => cell.outputs?.length || cell.execution_count)) {
      console.error(`notebooks/${name}.ipynb has outputs. Clear them before committing.`);
      Deno.exitCode = 1;
    }
    const answers = answerCells(notebook).map((cell) => `{\n${textOf(cell.source)}}`);
    modules.push(join(folder, `${name}.ts`));
    const code = [...cells.map((cell) => textOf(cell.source)), ...answers].join("\n\n");
    await Deno.writeTextFile(modules.at(-1)!, code);
  }
  const config = `--config=${projectPath("deno.json")}`;
  await deno("lint", "--quiet", config, ...modules);
  // One test holds a line that must not compile.
  await deno(
    "check",
    "--quiet",
    config,
    "lib",
    "tools",
    "tests/geometry/transform_test.ts",
    ...modules,
  );
} finally {
  await Deno.remove(folder, { recursive: true });
}
