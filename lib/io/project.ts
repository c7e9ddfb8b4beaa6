/** Where Boresight's own files are. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** A path within the checkout or the installed package. */
export function projectPath(...parts: readonly string[]): string {
  return join(ROOT, ...parts);
}
