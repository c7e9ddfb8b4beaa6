/** Loads the code of the method that a recording names, so that a command does not wait for the others'. */
import { methodNames, methods } from "../../methods/loaded.ts";
import { builtInMethods } from "../../methods/method.ts";
import { exists } from "../files.ts";
import { projectPath } from "../project.ts";

/** A name that has no folder in `methods` loads them all, so that the error can list them. */
export async function loadMethod(name: unknown): Promise<void> {
  if (methodNames().includes(name as string)) return;
  const isBuiltIn = typeof name === "string" && /^[a-z]+$/.test(name) &&
    await exists(projectPath("lib", "methods", name, "method.ts"));
  if (!isBuiltIn) return void await import("../../methods/registry.ts");
  for (const folder of name === "board" ? [name, "board/planar", "board/rig"] : [name]) {
    await import(`../../methods/${folder}/method.ts`);
  }
  for (const method of builtInMethods()) if (method.name === name) methods.addBuiltIn(method);
}
