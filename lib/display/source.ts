/** The library's documentation and code, shown in a notebook. */
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { InputError } from "../errors.ts";
import type { Card } from "../figures/figure.ts";
import { projectPath } from "../io/project.ts";

interface Declaration {
  readonly file: string;
  readonly line: number;
  readonly isExported: boolean;
  readonly comment: string;
  readonly code: string;
}

/** The formatter starts every top-level statement, and nothing else, with one of these. */
const STATEMENT = /^(export|const|let|function|async|interface|type|class|\/\*\*|\/\/)/;

function declarationIn(file: string, name: string): Declaration[] {
  const text = Deno.readTextFileSync(projectPath("lib", file));
  if (!text.includes(name)) return [];
  const lines = text.split(/\r?\n/);
  const start = lines.findIndex((line) =>
    /^(?:export )?(?:async )?(?:function\*?|class|const|interface|type) (\w+)/.exec(line)?.[1] ===
      name
  );
  if (start < 0) return [];
  const end = lines.findIndex((line, i) => i > start && STATEMENT.test(line));
  const hasComment = lines[start - 1]?.endsWith("*/");
  const top = hasComment
    ? lines.findLastIndex((line, i) => i < start && line.startsWith("/**"))
    : start;
  return [{
    file: file.replaceAll("\\", "/"),
    line: start + 1,
    isExported: lines[start].startsWith("export"),
    comment: lines.slice(top, start).join("\n").replace(/^\/\*\*\s*|\s*\*\/$|^ \* ?(?!\/)/gm, "")
      .trim(),
    code: lines.slice(start, end < 0 ? undefined : end).join("\n").trimEnd(),
  }];
}

/** Whether a declaration is this very function, and not another of its name. */
async function declares(
  { file, isExported }: Declaration,
  wanted: { name: string },
): Promise<boolean> {
  return isExported &&
    (await import(pathToFileURL(projectPath("lib", file)).href))[wanted.name] === wanted;
}

/**
 * A card with the documentation and the code of one of the library's functions. A name, as text,
 * also finds types, constants and the helpers that are not exported.
 *
 * ```ts
 * import { fitPlane, source } from "boresight";
 *
 * console.log((await source(fitPlane)).notes, (await source("BoardCorrespondence")).blocks);
 * ```
 */
export async function source(wanted: string | { readonly name: string }): Promise<Card> {
  const name = typeof wanted === "string" ? wanted : wanted?.name;
  const files = readdirSync(projectPath("lib"), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts") && !file.includes("browser")).sort();
  const found: Declaration[] = [];
  for (const one of name ? files.flatMap((file) => declarationIn(file, name)) : []) {
    if (typeof wanted === "string" || await declares(one, wanted)) found.push(one);
  }
  if (found.length === 0) {
    throw new InputError("source", `the library declares no ${name || "such thing"}`);
  }
  const prose = ({ comment }: Declaration): string =>
    comment.replace(/```[^]*?```/g, "").replace(/\{@link (\w+)\}/g, "$1");
  return {
    figure: "card",
    title: name,
    notes: found.flatMap((one) => prose(one).split("\n\n"))
      .map((paragraph) => paragraph.replaceAll("\n", " ").trim()).filter(Boolean),
    blocks: found.flatMap(({ file, line, comment, code }) => [
      { caption: `lib/${file}, line ${line}`, text: code },
      ...[...comment.matchAll(/```ts\n([^]*?)\n```/g)].map(([, text]) => ({
        caption: "Example",
        text,
      })),
    ]),
  };
}
