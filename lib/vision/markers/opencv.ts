/**
 * OpenCV's marker detector and dictionaries. It is 13 MB, so it is handed in from `io` and loaded on
 * first use: a chessboard never pays for it, and neither does a page.
 */
import { InputError } from "../../errors.ts";

/** OpenCV's objects live in WebAssembly memory, and have to be freed. */
export interface Owned {
  delete(): void;
}

export interface CvMat extends Owned {
  readonly data: Uint8Array;
  readonly data32F: Float32Array;
  readonly data32S: Int32Array;
}

interface CvMats extends Owned {
  size(): number;
  get(index: number): CvMat;
}

interface CvDictionary extends Owned {
  readonly markerSize: number;
  generateImageMarker(id: number, side: number, out: CvMat, borderBits: number): void;
}

/** The part of `@techstark/opencv-js` that is used. */
export interface OpenCv {
  readonly [dictionary: `DICT_${string}`]: number;
  readonly CV_8UC1: number;
  Mat: new (rows?: number, columns?: number, type?: number) => CvMat;
  MatVector: new () => CvMats;
  aruco_DetectorParameters: new () => Owned & {
    markerBorderBits: number;
    minMarkerPerimeterRate: number;
  };
  aruco_RefineParameters: new (distance: number, rate: number, allOrders: boolean) => Owned;
  aruco_ArucoDetector: new (
    dictionary: CvDictionary,
    parameters: Owned,
    refining: Owned,
  ) => Owned & {
    detectMarkers(image: CvMat, corners: CvMats, ids: CvMat, rejected: CvMats): void;
  };
  getPredefinedDictionary(constant: number): CvDictionary;
  dilate(source: CvMat, out: CvMat, kernel: CvMat): void;
}

let load: (() => Promise<OpenCv>) | undefined;
let loaded: OpenCv | undefined;

export function provideOpenCv(loader: () => Promise<OpenCv>): void {
  load = loader;
}

/** Loads the marker detector, once. `calibrate` and `init` do so themselves; `findMarkers` and `targetSheet` need it done. */
export async function loadMarkerDetector(): Promise<void> {
  if (!load) {
    throw new InputError(
      "markers",
      'cannot be used in a page; in a program, import "boresight" or "boresight/io"',
    );
  }
  loaded ??= await load();
}

/** Runs some work with OpenCV, and frees what it passed to `own`. */
export function withOpenCv<Value>(
  work: (cv: OpenCv, own: <One extends Owned>(made: One) => One) => Value,
): Value {
  if (!loaded) {
    throw new InputError("markers", "need their detector: await loadMarkerDetector() first");
  }
  const owned: Owned[] = [];
  try {
    return work(loaded, (made) => {
      owned.push(made);
      return made;
    });
  } finally {
    for (const one of owned.reverse()) one.delete();
  }
}
