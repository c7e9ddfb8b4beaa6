// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  flashLidar,
  mounting,
  planarLidar,
  solidStateLidar,
  spinningLidar,
  withFlaws,
} = await load("simulation/mod.ts");
