/** `deno task data [METHOD...]`: ray-casts the example recordings in `data/` afresh. */
import { join } from "node:path";
import { writeAtomically } from "../lib/io/files.ts";
import { formatJson } from "../lib/io/text/text.ts";
import * as lib from "../lib/mod.ts";

const SCENES: Record<lib.Method, () => lib.Simulation> = {
  board: () => lib.simulateBoardRecording({ poses: 5 }),
  stripe: () => lib.simulateStripeRecording({ poses: 24, outliers: 0.1 }),
  trihedron: () => lib.simulateTrihedronRecording(),
  pyramid: () => lib.simulatePyramidRecording(),
  road: () => lib.simulateRoadRecording({ speed: 8, seed: 2 }),
};

for (const [method, simulate] of Object.entries(SCENES)) {
  if (Deno.args.length > 0 && !Deno.args.includes(method)) continue;
  const folder = lib.exampleFolder(method as lib.Method);
  const { recording, truth } = simulate();
  await Deno.remove(folder, { recursive: true }).catch(() => {});
  await lib.saveRecording(recording, folder, { imageFormat: "jpeg" });
  const reference = { trust: "Exact: the simulator's pose.", cameraFromLidar: lib.toMatrix(truth) };
  await writeAtomically(join(folder, "reference.json"), `${formatJson(reference)}\n`);
  console.log(`Wrote data/${method}`);
}
