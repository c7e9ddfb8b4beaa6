/** The plain data that several kinds of figure hold. */
import type { Level } from "../recording/estimate.ts";

export interface Card {
  readonly figure: "card";
  readonly title: string;
  readonly level?: Level;
  readonly notes?: readonly string[];
  /** The first row is the header. */
  readonly table?: readonly (readonly string[])[];
  /** Captioned blocks in a fixed-width font. */
  readonly blocks?: readonly { readonly caption: string; readonly text: string }[];
}

/** An image as JPEG, which is how one is stored in a notebook. The JPEG may have fewer pixels than `width` by `height`. */
export interface PackedImage {
  readonly width: number;
  readonly height: number;
  readonly jpeg: Uint8Array;
}
