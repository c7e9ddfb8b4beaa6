/**
 * `deno task test [NAME...]`: `deno test` on each file, a few at a time. Each gets a process of its
 * own, since Deno can crash when it tears down one of several isolates that have loaded `sharp`.
 */
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { projectPath } from "../lib/io/project.ts";
import { runAtOnce } from "./at_once.ts";

/** These start first, so that no core idles at the end. */
const SLOW = /^(browser|released|quality.trust|docs)/;

const files = readdirSync(projectPath("tests"), { recursive: true, encoding: "utf8" })
  .filter((name) =>
    name.endsWith("_test.ts") &&
    (Deno.args.length === 0 || Deno.args.some((part) => name.includes(part)))
  ).sort().sort((a, b) => Number(SLOW.test(b)) - Number(SLOW.test(a)));
const totals = { passed: 0, failed: 0, ignored: 0 };
const broken: string[] = [];

async function run(file: string): Promise<void> {
  const args = ["test", "-A", "--no-check", join("tests", file)];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args,
    cwd: projectPath(),
    env: { NO_COLOR: "1" },
  }).output();
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  const summary = /^(ok|FAILED) \|.*/m.exec(out)?.[0] ?? "";
  console.log(out.trimEnd() + (success ? "" : `\n${err}`));
  for (const key of ["passed", "failed", "ignored"] as const) {
    totals[key] += Number(new RegExp(`(\\d+) ${key}`).exec(summary)?.[1] ?? 0);
  }
  if (!success) broken.push(file);
}

await runAtOnce(files, Math.min(4, availableParallelism()), run);
if (broken.length > 0) console.log(`\nFailures in ${broken.join(", ")}`);
console.log(`\n${totals.passed} passed, ${totals.failed} failed, ${totals.ignored} skipped`);
Deno.exitCode = broken.length > 0 || totals.passed === 0 ? 1 : 0;
