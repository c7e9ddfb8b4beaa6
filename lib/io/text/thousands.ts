/** Whether `1,540` is one and a half or fifteen hundred. Only the numbers around it can tell. */
import { quote } from "./text.ts";

/** Groups of three digits, and then perhaps decimals after another mark. */
const GROUPED = /^([-+]?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;
/** A grouped number that could also be a decimal one. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[,.]\d{3}$/;

/** The marks that stand, somewhere in a table, where they can only be decimal. */
export type DecimalMarks = ReadonlySet<string>;

/** The value of a number with thousands separators, if it is one. */
export function parseGrouped(cell: string): number | undefined {
  const [, whole, , decimals = "0"] = GROUPED.exec(cell) ?? [];
  return whole === undefined ? whole : Number(`${whole.replace(/[^-\d]/g, "")}.${decimals}`);
}

function isHundreds(cell: string): boolean {
  return /^[-+]?[1-9]\d\d$/.test(cell);
}

export function decimalMarksOf(rows: readonly (readonly string[])[]): DecimalMarks {
  const marks = new Set<string>();
  for (const row of rows) {
    for (const cell of row) {
      const grouped = GROUPED.exec(cell);
      if (grouped && grouped[3] === undefined) continue;
      const mark = /^[-+−]?[\d,.' ]*([,.])\d+(e[-+]?\d+)?$/i.exec(cell)?.[1];
      if (mark) marks.add(mark);
    }
  }
  // A program that writes three decimals writes 980 as 980,000, and one that trims zeros writes 1,54.
  // So in a column with both 980 and 1,540, the comma is no decimal mark.
  for (let column = 0; marks.size === 0 && column < rows[0].length; column++) {
    const cells = rows.map((row) => row[column] ?? "");
    const padded = cells.find((cell) => AMBIGUOUS.test(cell) && cell.endsWith("0"));
    if (padded && cells.some(isHundreds)) marks.add(padded.includes(",") ? "." : ",");
  }
  return marks;
}

/** Whether a column's points or commas separate thousands. Where nothing tells, it is refused. */
export function hasThousands(
  cells: readonly string[],
  { marks, isMillimetres, refuse }: {
    isMillimetres: boolean;
    marks: () => DecimalMarks;
    refuse: (row: number, problem: string) => Error;
  },
): boolean {
  const row = cells.findIndex((cell) => AMBIGUOUS.test(cell));
  if (row < 0) return false;
  const mark = cells[row].at(-4)!;
  if (cells.some((cell) => cell.includes(mark) && !GROUPED.test(cell))) return false;
  if (marks().has(mark)) return false;
  if (marks().size > 0 || cells.some((cell) => cell.split(mark).length > 2)) return true;
  // Nothing that a LiDAR measures is 1.540 mm away.
  if (mark === "." && !isMillimetres && !cells.some(isHundreds)) return false;
  throw refuse(
    row,
    `${
      quote(cells[row])
    } may have decimals or a thousands separator; save the file with decimal points and no separators`,
  );
}
