import { methodNames } from "boresight";

/** The methods that start from images and scans. Each ships an example. */
export const EXAMPLES = methodNames().filter((name) => name !== "points");
