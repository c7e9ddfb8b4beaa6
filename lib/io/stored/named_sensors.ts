/** The keys of `recording.json` that name several cameras and LiDARs. */
import { InputError } from "../../errors.ts";
import { quote } from "../text/text.ts";
import type { StoredFrame, StoredRecording } from "./recording_schema.ts";

/** The names that some frames use, in the order of their first use. */
function namesIn(frames: readonly StoredFrame[], key: "images" | "clouds"): string[] {
  return [...new Set(frames.flatMap((frame) => Object.keys(frame[key] ?? {})))];
}

/** The cameras' or the LiDARs' names, if the frames list their files by name. */
export function storedNames(
  stored: StoredRecording,
  key: "cameras" | "lidars",
  file: string,
): string[] | undefined {
  const [files, one] = key === "cameras"
    ? ["images", "camera"] as const
    : ["clouds", "lidar"] as const;
  const used = namesIn(stored.frames, files);
  const declared = stored[key] && Object.keys(stored[key]);
  if (used.length === 0 && !declared) return undefined;
  if (stored[one] !== undefined) {
    throw new InputError(file, `has ${one} and also named ones; describe each under ${key}`);
  }
  const plain = stored.frames.findIndex((frame) =>
    key === "cameras" ? frame.image : frame.cloud ?? frame.scan ?? frame.range
  );
  if (plain >= 0) {
    throw new InputError(
      file,
      `frames[${plain}]: the ${key} have names, so list its files by name under ${files}`,
    );
  }
  const unknown = used.find((name) => declared && !declared.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      file,
      `the frames' ${files} name ${quote(unknown)}, but ${key} has only ${declared!.join(", ")}`,
    );
  }
  return declared ?? used;
}

/** The same names with other values. */
export function mapNamed<From, To>(
  named: Readonly<Record<string, From>>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(named).map(([name, value]) => [name, change(value, name)]),
  );
}
