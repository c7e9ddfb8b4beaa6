/** Checks the JSON that users write, and says where and how it is wrong. */
import { z } from "zod";
import { InputError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type CameraFromLidar, fromMatrix } from "../../geometry/transform.ts";

/** The lens models under their OpenCV, ROS and Kalibr names. */
const MODELS: Readonly<Record<string, Camera["model"]>> = {
  pinhole: "pinhole",
  plumb_bob: "pinhole",
  rational_polynomial: "pinhole",
  radtan: "pinhole",
  fisheye: "fisheye",
  equidistant: "fisheye",
};

export const positive: z.ZodNumber = z.number().positive();
export const pixelCount: z.ZodNumber = z.number().int().positive();

export const cameraSchema: z.ZodType<Camera> = z.strictObject({
  model: z.string().toLowerCase().pipe(z.enum(Object.keys(MODELS))).transform((name) =>
    MODELS[name]
  ),
  width: pixelCount,
  height: pixelCount,
  fx: positive,
  fy: positive,
  cx: z.number(),
  cy: z.number(),
  distortion: z.array(z.number()).default([]),
}).refine(
  ({ model, distortion }) =>
    (model === "fisheye" ? [0, 4] : [0, 4, 5, 8]).includes(distortion.length),
  {
    path: ["distortion"],
    error: "expected 4, 5 or 8 coefficients for a pinhole, and 4 for a fisheye",
  },
);

export const poseSchema: z.ZodType<CameraFromLidar> = z.array(z.array(z.number())).transform(
  (rows, context) => {
    try {
      return fromMatrix(rows);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.problem);
      return z.NEVER;
    }
  },
);

/** The value as the schema reads it. `within` is the key under which the value stands in its file. */
export function validate<T>(
  schema: z.ZodType<T>,
  value: unknown,
  file: string,
  within?: string,
): T {
  const parsed = schema.safeParse(value, {
    error: (issue) => issue.input === undefined ? "is missing" : undefined,
  });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.slice(0, 5).map(({ path, message }) => {
    const place = z.core.toDotPath(within ? [within, ...path] : path);
    return place ? `${place}: ${message}` : message;
  });
  throw new InputError(file, problems.join("; "));
}
