// The latest release beside the present code, in turns, so that both meet the same machine.
import * as bs from "boresight";
import { join } from "node:path";
import { encodeImage } from "../../lib/io/images/image.ts";
import { projectPath } from "../../lib/io/project.ts";
import { dataPath, readJson, runProgram, scratch } from "../support/files.ts";
import { against, measureCommand, measureProcess, megabytes, type Row } from "./support.ts";

const RELEASE = "3188938";
const TURNS = 7;

/** ACFR's images have a palette, which is decoded sooner. This copy has them in plain colour. */
async function inPlainColour(from: string, to: string) {
  const stored = readJson(join(from, "recording.json"));
  const frames = [];
  Deno.mkdirSync(to);
  for (const [k, { image, cloud }] of stored.frames.entries()) {
    Deno.writeFileSync(
      join(to, `${k}.png`),
      await encodeImage(await bs.readImage(join(from, image)), "png"),
    );
    frames.push({ image: `${k}.png`, cloud: join(from, cloud) });
  }
  Deno.writeTextFileSync(join(to, "recording.json"), JSON.stringify({ ...stored, frames }));
  return to;
}

export async function release(): Promise<Row[]> {
  using folder = scratch();
  const archive = folder.at("release.tar");
  await runProgram("git", ["-C", projectPath(), "archive", "--output", archive, RELEASE]);
  await runProgram("tar", ["-xf", archive, "-C", folder.path]);
  const program = join(folder.path, "lib", "cli", "main.ts");
  const rows: Row[] = [];
  const acfr = dataPath("recordings", "board-acfr-vlp16");
  const cases = [
    { name: "board-acfr-vlp16", path: acfr, times: 1.6 },
    { name: "road-kitti", path: dataPath("recordings", "road-kitti"), times: 1.6 },
    { name: "ACFR in plain colour", path: await inPlainColour(acfr, folder.at("plain")) },
  ];
  for (const { name, path, times } of cases) {
    const args = ["calibrate", path, "--json"];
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
      ...against(now.seconds, before, { name: RELEASE, times }),
      memory: megabytes(now.bytes),
    });
  }
  return rows;
}
