/** Importing this tells the marker detector where OpenCV is. It loads nothing. */
import { type OpenCv, provideOpenCv } from "../../vision/markers/opencv.ts";

provideOpenCv(async () =>
  await (await import("@techstark/opencv-js")).default as unknown as OpenCv
);
