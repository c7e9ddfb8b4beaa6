/** `deno task data [METHOD...]`: ray-casts the example recordings in `data/` afresh. */
import { join } from "node:path";
import { writeAtomically } from "../lib/io/files.ts";
import { formatJson } from "../lib/io/text/text.ts";
import { STUDIES } from "../lib/studies/registry.ts";
import * as lib from "../lib/mod.ts";

for (const { kind: method, example: simulate } of STUDIES) {
  if (!simulate || Deno.args.length > 0 && !Deno.args.includes(method)) continue;
  const folder = lib.exampleFolder(method);
  const { recording, truth } = simulate();
  await Deno.remove(folder, { recursive: true }).catch(() => {});
  await lib.saveRecording(recording, folder, { imageFormat: "jpeg" });
  const reference = { trust: "Exact: the simulator's pose.", cameraFromLidar: lib.toMatrix(truth) };
  await writeAtomically(join(folder, "reference.json"), `${formatJson(reference)}\n`);
  console.log(`Wrote data/${method}`);
}
