/** From a folder of files, or a bag, to a recording. */
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../errors.ts";
import type { Recording } from "../../recording/recording.ts";
import { bagFiles, openBag } from "../bag/open.ts";
import { exists, writeAtomically } from "../files.ts";
import { readCamera } from "../calibration/intrinsics.ts";
import { openRecording, recordingFrom, saveRecording } from "../stored/recording.ts";
import { formatJson } from "../text/text.ts";
import { describeTarget } from "./describe.ts";
import { framesOfBag } from "./from_bag.ts";
import { listFolder } from "./from_folder.ts";
import type { InitOptions } from "./options.ts";

export interface Initialised {
  /** Where the `recording.json` is. */
  readonly folder: string;
  readonly recording: Recording;
  /** What was found and decided, in words. */
  readonly notes: readonly string[];
}

async function initBag(path: string, options: InitOptions): Promise<Initialised> {
  const { out: folder = `${resolve(path).replace(/\.\w+$/, "")}_recording` } = options;
  if (await exists(folder) && readdirSync(folder).length > 0) {
    throw new InputError(folder, "is not empty; choose another folder with --out");
  }
  const { notes, ...found } = await framesOfBag(await openBag(path), options);
  const { width, height } = await found.frames[0].image.load();
  const camera = options.camera
    ? await readCamera(options.camera, { size: [width, height] })
    : found.camera;
  const draft: Recording = { ...found, name: path, method: "board", camera, target: {} };
  const { notes: more, ...described } = await describeTarget(draft, options);
  await saveRecording({ ...draft, ...described }, folder);
  return { folder, recording: await openRecording(folder), notes: [...notes, ...more] };
}

async function initFolder(folder: string, options: InitOptions): Promise<Initialised> {
  const file = join(folder, "recording.json");
  const { overwrite, flash } = options;
  if (options.out !== undefined) {
    throw new InputError("--out", "is for bags; a folder gets its recording.json in place");
  }
  if (!overwrite && await exists(file)) {
    throw new InputError(file, "already exists; pass --overwrite to replace it");
  }
  const { notes, frames, ...cameras } = await listFolder(folder, options);
  if (frames[0].range && !flash) {
    throw new InputError(
      folder,
      "holds range images, whose sensor cannot be seen in them; describe it with --flash",
    );
  }
  const draft = { version: 1, method: "board", ...cameras, lidar: flash, target: {}, frames };
  const { notes: more, ...described } = await describeTarget({
    ...await recordingFrom(draft, file),
    name: folder,
  }, options);
  const stored = { ...draft, ...described };
  const recording = await recordingFrom(stored, file);
  await writeAtomically(file, `${formatJson(stored)}\n`, { overwrite });
  return { folder, recording, notes: [...notes, ...more] };
}

/**
 * Writes the `recording.json` of a folder of images and scans. Of a bag, it writes the moments at
 * which the target stands still into a new folder. The files that it is given stay as they are.
 */
export async function initRecording(path: string, options: InitOptions = {}): Promise<Initialised> {
  const isFolder = await Deno.stat(path).then(({ isDirectory }) => isDirectory, () => false);
  return isFolder && (await bagFiles(path)).length === 0
    ? await initFolder(path, options)
    : await initBag(path, options);
}
