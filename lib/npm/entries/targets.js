// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  chessboardTarget,
  markerTarget,
  registerTarget,
} = await load("targets/mod.ts");
