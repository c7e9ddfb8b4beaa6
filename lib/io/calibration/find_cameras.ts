/**
 * Finds the cameras of a document by their structure. Each camera matrix or focal length starts a
 * camera, and the other parts join the one whose tags they share: `D2` joins `K2`, and
 * `left.dist` joins `left.mtx`.
 */
import { InputError } from "../../errors.ts";
import type { Document } from "./document.ts";
import { entriesOf } from "./entries.ts";
import { type Part, partsOf } from "./roles.ts";

export interface FoundCamera {
  /** What picks it after `#`. */
  readonly name: string;
  readonly tags: readonly string[];
  readonly parts: readonly Part[];
  /** What looks like a lens term near it, and belongs to no camera. */
  readonly strays: readonly Part[];
}

const STARTS_CAMERA = /^(matrix|intrinsics|fx|focal)$/;
const LENS_TERM = /^(distortion|radial|tangential|term .*|unknown|xi)$/;
/** Parts that a file may state once for all its cameras. */
const SHARED = /^(width|height|size|model|isFisheye)$/;
/** Enough for a hundred cameras. Sorting the parts takes quadratic time. */
const MAX_PARTS = 2000;

function isWithin(inner: Pick<Part, "tags">, outer: Pick<Part, "tags">): boolean {
  return inner.tags.every((tag) => outer.tags.includes(tag));
}

function isSame(a: Pick<Part, "tags">, b: Pick<Part, "tags">): boolean {
  return isWithin(a, b) && isWithin(b, a);
}

/** The shortest run of keys that holds all of a camera's tags. */
function nameOf({ key, parent, own, tags }: Part): string {
  return parent && !own.some((word) => tags.includes(word)) ? parent : key.replace(/\.fx$/i, "");
}

export function findCameras({ tree }: Document, file: string): FoundCamera[] {
  const parts = partsOf(entriesOf(tree, file));
  if (parts.length > MAX_PARTS) {
    throw new InputError(
      file,
      "holds too many cameras for a calibration file; save one on its own",
    );
  }
  const hasCentre = (start: Part): boolean =>
    parts.some((part) => /^(cx|centre)$/.test(part.role) && isWithin(part, start));
  const having = (role: RegExp): Part[] => parts.filter((part) => role.test(part.role));
  // Failing a camera, a lens model or a damaged matrix still starts one, to be refused by name.
  const starts = [
    having(STARTS_CAMERA).filter((part) => part.role !== "focal" || hasCentre(part)),
    having(/^projection$/),
    having(/^(unreadable|xi|model)$/),
  ].find(({ length }) => length > 0) ?? [];
  const distinct = starts.filter((start, i) => starts.findIndex((one) => isSame(one, start)) === i);
  // CamOdoCal keeps xi in a block of its own.
  const isLoneXi = ({ role }: Part): boolean => role === "xi" && distinct.length === 1;
  const homeless = parts.filter((part) =>
    LENS_TERM.test(part.role) && !isLoneXi(part) && !distinct.some((start) => isWithin(part, start))
  );
  return distinct.map((start) => {
    const belongs = (part: Part): boolean =>
      isLoneXi(part) || isSame(part, start) ||
      isWithin(part, start) && !STARTS_CAMERA.test(part.role) &&
        (SHARED.test(part.role) && part.parent === start.parent ||
          !/^(projection|rectification)$/.test(part.role) &&
            !distinct.some((one) => isSame(one, part)));
    const own = parts.filter(belongs);
    // Where no distortion is named, a list beside the camera that looks like one may be it.
    const suspects = own.some(({ role }) => LENS_TERM.test(role))
      ? []
      : parts.filter(({ role, parent }) =>
        role === "suspect" && (distinct.length === 1 || parent === start.parent)
      );
    return {
      name: nameOf(start),
      tags: start.tags,
      parts: own,
      strays: [...homeless, ...suspects].filter((part) =>
        distinct.length === 1 || part.parent.startsWith(start.parent)
      ),
    };
  });
}
