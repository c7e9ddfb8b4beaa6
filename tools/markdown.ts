/** Tables for the terminal that can be pasted into the docs. */
import { table } from "../lib/figures/cards.ts";

export function markdownTable(rows: readonly Readonly<Record<string, unknown>>[]): string {
  const [header, ...body] = table("", rows).table!;
  const widths = header.map((_, k) =>
    Math.max(3, ...[header, ...body].map((row) => row[k].length))
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...body].map(line).join("\n");
}
