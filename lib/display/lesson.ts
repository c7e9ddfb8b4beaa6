/** Opens the recording of a method's notebook. */
import { methodFor } from "../calibrate.ts";
import { cardFor } from "../figures/cards.ts";
import type { Card } from "../figures/figure.ts";
import type { CameraFromLidar } from "../geometry/transform.ts";
import { exampleFolder } from "../io/examples.ts";
import { openRecording, readReference } from "../io/stored/recording.ts";
import { kindOf } from "../methods/method.ts";
import type { Recording } from "../recording/recording.ts";

/** Where each kind of recording is taught. */
const TAUGHT_IN: Readonly<Record<string, string>> = {
  "board": "01_board",
  "planar board": '02_stripe, under "A chessboard in place of the stripe"',
  "stripe": "02_stripe",
  "trihedron": "03_trihedron",
  "road": "04_road",
  "pyramid": "05_pyramid",
};

export interface Lesson {
  readonly recording: Recording;
  /** The pose to compare with, if the folder has one. */
  readonly reference?: CameraFromLidar;
  /** What the folder that was asked for holds, such as `board` or `planar board`. */
  readonly givenKind: string;
  /** Describes the recording, or says that the example stands in for it. */
  readonly card: Card;
}

/**
 * The recording in a folder, with its reference. If it is for another method, the notebook's cells
 * cannot work on it. The bundled example then stands in, and the card says where to go instead.
 */
export async function openLesson(
  folder: string,
  method: "board" | "stripe" | "trihedron" | "road" | "pyramid",
): Promise<Lesson> {
  const recording = await openRecording(folder);
  const givenKind = kindOf(await methodFor(recording, {}));
  if (givenKind === method) {
    return {
      recording,
      givenKind,
      reference: await readReference(folder),
      card: cardFor(recording)!,
    };
  }
  const what = givenKind === "planar board"
    ? "a 2D LiDAR with a chessboard"
    : `the ${givenKind} method`;
  const notes = [
    `It is a recording for ${what}. That is in ${TAUGHT_IN[givenKind] ?? "07_your_rig"}.`,
    `The ${method} method's cells below show the bundled example, not your data.`,
  ];
  const card: Card = {
    figure: "card",
    title: `This folder is not for the ${method} method`,
    level: "bad",
    notes,
  };
  return { ...await openLesson(exampleFolder(method), method), givenKind, card };
}
