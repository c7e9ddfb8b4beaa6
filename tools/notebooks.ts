/** `deno task notebooks [NAME...]`: executes the notebooks, and fails on an error or a lost output. */
import { setUpJupyter } from "../lib/cli/jupyter.ts";
import { executeAll } from "./execute.ts";
import { notebookNames } from "./notebook_file.ts";

await executeAll(await setUpJupyter(), { names: notebookNames(Deno.args) });
