/** `deno task simd [--check]`: compiles the kernels in `tools/simd` to WebAssembly, or checks that the committed binary is theirs. */
import asc from "assemblyscript/asc";
import { toBase64 } from "../lib/display/wire.ts";
import { writeAtomically } from "../lib/io/files.ts";
import { projectPath } from "../lib/io/project.ts";

const sources = Object.fromEntries(
  ["pixels", "floats", "votes", "scores", "envelope", "text", "regions", "corners", "points"].map((
    name,
  ) => [`${name}.ts`, Deno.readTextFileSync(projectPath("tools", "simd", `${name}.as`))]),
);
const { error, stderr, binary } = await asc.compileString(sources, {
  optimizeLevel: 3,
  runtime: "stub",
  enable: ["simd"],
});
if (error || !binary) throw new Error(`${stderr}`);

const path = projectPath("lib", "simd", "binary.ts");
const text =
  `/** Written by \`deno task simd\` from the sources in \`tools/simd\`. */\nexport const BINARY: string =\n  "${
    toBase64(binary)
  }";\n`;
if (!Deno.args.includes("--check")) await writeAtomically(path, text, { overwrite: true });
else if (await Deno.readTextFile(path) !== text) {
  console.error("The kernels have changed. Run deno task simd.");
  Deno.exitCode = 1;
}
