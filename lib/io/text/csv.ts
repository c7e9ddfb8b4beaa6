/** The only module that knows the CSV parser, so that another can replace it here alone. */
import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "../../errors.ts";

/** The trimmed cells of each line. Rows may differ in length, and empty lines are kept. */
export function splitCsv(text: string, delimiter: string, name: string): string[][] {
  try {
    return parse(text, { delimiter, trim: true, relax_column_count: true, relax_quotes: true });
  } catch (error) {
    throw new InputError(name, `is not valid CSV: ${messageOf(error)}`);
  }
}
