// The latest release beside the present code, in turns, so that both meet the same machine.
import * as bs from "boresight";
import { join } from "node:path";
import { projectPath } from "../../lib/io/project.ts";
import { dataPath, runProgram, scratch } from "../support/files.ts";
import { against, measureCommand, measureProcess, megabytes, type Row } from "./support.ts";

const RELEASE = "3188938";
const TURNS = 3;

export async function release(): Promise<Row[]> {
  using folder = scratch();
  const archive = folder.at("release.tar");
  await runProgram("git", ["-C", projectPath(), "archive", "--output", archive, RELEASE]);
  await runProgram("tar", ["-xf", archive, "-C", folder.path]);
  const program = join(folder.path, "lib", "cli", "main.ts");
  const rows: Row[] = [];
  for (const name of ["board-acfr-vlp16", "road-kitti"]) {
    const args = ["calibrate", dataPath("recordings", name), "--json"];
    const turns: Record<"before" | "now", { seconds: number; bytes: number }>[] = [];
    // The first turn fills the caches, and is not counted.
    for (let turn = 0; turn <= TURNS; turn++) {
      turns.push({
        before: await measureProcess(Deno.execPath(), "run", "-A", program, ...args),
        now: await measureCommand(...args),
      });
    }
    const [before, now] = (["before", "now"] as const).map((key) => ({
      seconds: bs.median(turns.slice(1).map((turn) => turn[key].seconds)),
      bytes: bs.median(turns.slice(1).map((turn) => turn[key].bytes)),
    }));
    rows.push({
      work: `calibrate ${name}, beside the release`,
      ...against(now.seconds, before, { name: RELEASE, times: 1.6 }),
      memory: megabytes(now.bytes),
    });
  }
  return rows;
}
