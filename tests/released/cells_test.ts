// Programs written against a release have to keep compiling and running.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { projectPath } from "../../lib/io/project.ts";
import { runProgram } from "../support/files.ts";

const folder = projectPath("tests", "released", "3188938");

Deno.test("release 3188938: its names and its notebooks' cells compile", async () => {
  const { code, err } = await runProgram(Deno.execPath(), ["check", "--quiet", folder]);
  assert.equal(code, 0, err);
});

for (const name of readdirSync(folder).sort()) {
  Deno.test(`release 3188938: ${name} runs`, async () => {
    const script = projectPath("tests", "released", "without_kernel.ts");
    const { code, err } = await runProgram(Deno.execPath(), [
      "run",
      "-A",
      script,
      `./3188938/${name}`,
    ]);
    assert.equal(code, 0, err);
    assert.doesNotMatch(err, /is unknown, and ignored/);
  });
}
