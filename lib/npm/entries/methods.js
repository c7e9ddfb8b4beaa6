// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  methodNames,
  registerMethod,
  targetSheet,
} = await load("methods/mod.ts");
