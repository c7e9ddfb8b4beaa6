/** The paper's simulated experiments at full size, beside its own figures. */
import { mean } from "../../estimation/statistics.ts";
import { TRIHEDRON_STEPS } from "../../methods/trihedron/paper.ts";
import type { PaperRow, StudyPool } from "../paper_table.ts";
import { TRIHEDRON_PUBLISHED, trihedronPlacementStudy } from "./experiments.ts";

export async function trihedronPaperRows(pool: StudyPool): Promise<PaperRow[]> {
  const rows = await pool.study(trihedronPlacementStudy, { trials: 20, bound: true });
  const error = (wanted: string): string => {
    const millimetres = 1000 *
      mean(
        rows.filter(({ step }) => step === wanted).map(({ validation }) => validation).filter(
          Number.isFinite,
        ),
      );
    return millimetres > 1e5 ? "collapses" : `${millimetres.toFixed(1)} mm`;
  };
  return TRIHEDRON_STEPS.map((step, k) => ({
    experiment: `Table ${k + 1}, ${step}`,
    published: `${TRIHEDRON_PUBLISHED[step]} mm †`,
    paper: error(step),
    best: ["", error("best without the trace"), error("best"), ""][k],
    bound: k === 2 ? error("bound") : "",
  }));
}
