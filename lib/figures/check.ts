/** The figures of a check. */
import { degrees } from "../geometry/angle.ts";
import type { PoseCheck } from "../quality/check.ts";
import { table } from "./cards.ts";
import type { Card } from "./figure.ts";

/** The conclusion, its reasons, and the offset beside what the recording can show. */
export function checkCard({ reasons: [conclusion, ...notes], offset, limits }: PoseCheck): Card {
  const rows = !offset || !limits ? [] : [
    {
      "": "offset",
      "rotation (°)": offset.degrees.toFixed(2),
      "translation (mm)": offset.millimetres.toFixed(0),
    },
    {
      "": "largest error that could be missed",
      "rotation (°)": degrees(limits.rotation).toFixed(2),
      "translation (mm)": (1000 * limits.translation).toFixed(0),
    },
  ];
  return { ...table(conclusion, rows), notes };
}
