/** Tables and plots as CSV, and tables as LaTeX. */
import { InputError } from "../../errors.ts";
import type { Plot } from "../../figures/figure.ts";
import type { Card } from "../../figures/pieces.ts";

type Cell = string | number | undefined;

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return Number.isFinite(cell) ? `${cell}` : "";
  // A spreadsheet would run text that starts like a formula. A signed number with its band or unit is none.
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(cell) &&
    !/^[+-][\d.]+(e[+-]?\d+)?[\d\s.,±°%a-z]*$/.test(cell);
  const text = isFormula ? `'${cell}` : cell;
  return /[",;\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf(rows: readonly (readonly Cell[])[]): string {
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

function tableOf({ title, table }: Card): NonNullable<Card["table"]> {
  if (table) return table;
  throw new InputError(title, "has no table");
}

/** A table as it is shown, or a plot's numbers with one row for each point. */
export function figureCsv(figure: Plot | Card): string {
  if (figure.figure === "card") return csvOf(tableOf(figure));
  const { series, x, y } = figure;
  const extras = (["error", "z"] as const).filter((key) => series.some((one) => one[key]));
  const rows = series.flatMap((one) => {
    const points = one.z
      ? one.z.flatMap((row, j) =>
        row.map((z, i) => ({ x: one.x[i], y: one.y![j], z, error: undefined }))
      )
      : one.x.map((at, i) => ({ x: at, y: one.y?.[i], z: undefined, error: one.error?.[i] }));
    return points.map((point) => [one.name, point.x, point.y, ...extras.map((key) => point[key])]);
  });
  return csvOf([["series", x.label, y.label, ...extras], ...rows]);
}

/** Characters that LaTeX would run, or that pdfLaTeX has no glyph for. */
const LATEX: Readonly<Record<string, string>> = {
  ...Object.fromEntries([..."&%$#_{}"].map((character) => [character, `\\${character}`])),
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "[": "{[}",
  "]": "{]}",
  "*": "{*}",
  "\n": " ",
  "°": "$^\\circ$",
  "²": "$^2$",
  "−": "$-$",
  ...Object.fromEntries(
    Object.entries({
      "±": "pm",
      "×": "times",
      "≤": "le",
      "≥": "ge",
      σ: "sigma",
      λ: "lambda",
      χ: "chi",
      ω: "omega",
      δ: "delta",
      µ: "mu",
    })
      .map(([character, name]) => [character, `$\\${name}$`]),
  ),
};

function latex(text: string): string {
  return [...text].map((character) => LATEX[character] ?? character).join("");
}

/** A table as a `table` float. It needs no package. */
export function tableLatex(card: Card): string {
  const [header, ...rows] = tableOf(card);
  const line = (cells: readonly string[]): string => `    ${cells.map(latex).join(" & ")} \\\\`;
  const isNumeric = (k: number): boolean => rows.some((row) => /^[-+−]?\d/.test(row[k]));
  return [
    "\\begin{table}",
    "  \\centering",
    `  \\caption{${latex(card.title)}}`,
    `  \\begin{tabular}{${header.map((_, k) => isNumeric(k) ? "r" : "l").join("")}}`,
    "    \\hline",
    line(header),
    "    \\hline",
    ...rows.map(line),
    "    \\hline",
    "  \\end{tabular}",
    "\\end{table}\n",
  ].join("\n");
}
