/** Recordings on disk: a folder with a `recording.json`. */
import { dirname, isAbsolute, join } from "node:path";
import { z } from "zod";
import { InputError } from "../errors.ts";
import type { Camera } from "../geometry/camera.ts";
import { type CameraFromLidar, toMatrix } from "../geometry/transform.ts";
import { type Method, METHODS, type Recording, type Source } from "../methods/recording.ts";
import { readCloud } from "./cloud.ts";
import { exists, readBytes, writeAtomically } from "./files.ts";
import { encodeImage, readImage } from "./image.ts";
import { encodePcd } from "./pcd.ts";
import { projectPath } from "./project.ts";
import { cameraSchema, pixelCount, poseSchema, positive, validate } from "./schema.ts";
import { formatJson, parseJson } from "./text.ts";

const INDEX = "recording.json";

const path = z.string().min(1), size = z.tuple([positive, positive]);
const cornerCount = z.number().int().min(2);

const recordingSchema = z.strictObject({
  version: z.literal(1, "this release reads version 1"),
  method: z.enum(METHODS),
  description: z.string().optional(),
  camera: z.unknown().optional(),
  dummyCamera: z.unknown().optional(),
  lidar: z.strictObject({
    model: z.literal("flash"),
    width: pixelCount,
    height: pixelCount,
    fx: positive,
    fy: positive,
    cx: z.number(),
    cy: z.number(),
    rangeScale: positive,
    rangeKind: z.enum(["radial", "depth"]),
  }).optional(),
  target: z.strictObject({
    innerCorners: z.tuple([cornerCount, cornerCount]).optional(),
    squareSize: positive.optional(),
    boardSize: size.optional(),
    stripeSize: size.optional(),
    floorOffset: z.number().optional(),
  }).default({}),
  initial: z.strictObject({
    cameraFromLidar: poseSchema.optional(),
    translation: z.tuple([z.number(), z.number(), z.number()]).optional(),
  }).optional(),
  frames: z.array(
    z.strictObject({
      image: path,
      dummyImage: path.optional(),
      cloud: path.optional(),
      scan: path.optional(),
      range: path.optional(),
    }).refine(
      ({ cloud, scan, range }) => [cloud, scan, range].filter(Boolean).length === 1,
      "needs exactly one of cloud, scan and range",
    ),
  ).min(1, "lists no frames"),
});

function indexOf(folder: string): string {
  return folder.endsWith(".json") ? folder : join(folder, INDEX);
}

/** A path of the recording, which may have been written on Windows. */
function locate(file: string, relative: string): string {
  return isAbsolute(relative) ? relative : join(dirname(file), relative.replaceAll("\\", "/"));
}

async function readCamera(entry: unknown, file: string, key: string): Promise<Camera | undefined> {
  if (entry === undefined) return undefined;
  if (typeof entry !== "string") return validate(cameraSchema, entry, file, key);
  const own = locate(file, entry);
  return validate(cameraSchema, parseJson(await readBytes(own), own), own);
}

/** Opens a recording by its folder or its `recording.json`. Frames are read when they are used. */
export async function openRecording(folder: string): Promise<Recording> {
  const file = indexOf(folder);
  const stored = validate(recordingSchema, parseJson(await readBytes(file), file), file);
  const source = <Data>(relative: string, read: (path: string) => Promise<Data>): Source<Data> => {
    const name = locate(file, relative);
    return { name, load: () => read(name) };
  };
  return {
    name: file,
    method: stored.method,
    camera: await readCamera(stored.camera, file, "camera"),
    target: stored.target,
    initial: stored.initial,
    frames: stored.frames.map(({ image, cloud }) => ({
      image: source(image, readImage),
      cloud: cloud ? source(cloud, readCloud) : undefined,
    })),
  };
}

/** The folder of the small simulated recording that ships for a method. */
export function exampleFolder(method: Method): string {
  return projectPath("data", method);
}

/** The pose in a recording's `reference.json`, if it has one. It is for evaluation only. */
export async function readReference(folder: string): Promise<CameraFromLidar | undefined> {
  const file = join(dirname(indexOf(folder)), "reference.json");
  if (!await exists(file)) return undefined;
  const schema = z.object({ cameraFromLidar: poseSchema });
  return validate(schema, parseJson(await readBytes(file), file), file).cameraFromLidar;
}

/** Writes a recording, such as a simulated one, into a folder that holds none yet. */
export async function saveRecording(
  recording: Recording,
  folder: string,
  { imageFormat = "png" }: { imageFormat?: "png" | "jpeg" } = {},
): Promise<void> {
  if (await exists(join(folder, INDEX))) throw new InputError(folder, "already holds a recording");
  const write = async (name: string, content: Uint8Array | string): Promise<string> => {
    await writeAtomically(join(folder, name), content);
    return name;
  };
  const { method, camera, target, initial } = recording, frames: object[] = [];
  const extension = imageFormat === "png" ? "png" : "jpg";
  for (const [index, { image, cloud }] of recording.frames.entries()) {
    frames.push({
      image: await write(
        `${index}.${extension}`,
        await encodeImage(await image.load(), imageFormat),
      ),
      cloud: cloud && await write(`${index}.pcd`, encodePcd(await cloud.load())),
    });
  }
  const guess = initial &&
    { ...initial, cameraFromLidar: initial.cameraFromLidar && toMatrix(initial.cameraFromLidar) };
  const stored = { version: 1, method, camera, target, initial: guess, frames };
  await write(INDEX, `${formatJson(stored)}\n`);
}
