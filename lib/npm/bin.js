#!/usr/bin/env node
// @ts-check
/** The installed `boresight` command: Node starts the Deno that npm installed beside the package. */
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { stage } from "./stage.js";

/** @returns {string} */
function findDeno() {
  const { platform, arch } = process;
  const name = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  try {
    const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
    return ["deno", "deno.exe"].map((file) => join(folder, file)).find(existsSync) ?? "deno";
  } catch {
    return "deno";
  }
}

const root = stage();
const main = join(root, "lib", "cli", "main.ts");
const child = spawn(findDeno(), [
  "run",
  "-A",
  "--quiet",
  `--config=${join(root, "deno.json")}`,
  main,
  ...process.argv.slice(2),
], {
  stdio: "inherit",
  env: { DENO_TLS_CA_STORE: "system,mozilla", DENO_NO_UPDATE_CHECK: "1", ...process.env },
});
// Ctrl-C reaches the child by itself.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => child.kill());
child.on("exit", (code) => process.exit(code ?? 130));
child.on("error", (error) => {
  console.error(
    `error: Deno could not be started (${error.message}). Install it with: npm install deno`,
  );
  process.exit(2);
});
