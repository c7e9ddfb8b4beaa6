/** The worker behind an explorer. It keeps the data, so that each change sends only the values. */
import { messageOf } from "../../errors.ts";
import type { Figure } from "../../figures/figure.ts";
import { runExplorer } from "../run_explorer.ts";

export interface ExplorerRequest {
  /** Sent with the first request. */
  readonly setup?: { readonly source: string; readonly data: unknown };
  readonly values: object;
}

export type ExplorerReply = { readonly figure: Figure } | { readonly error: string };

interface WorkerScope {
  onmessage: (event: MessageEvent<ExplorerRequest>) => void;
  postMessage(reply: ExplorerReply): void;
}

const scope = globalThis as unknown as WorkerScope;
let setup: NonNullable<ExplorerRequest["setup"]>;

scope.onmessage = async ({ data: request }) => {
  setup = request.setup ?? setup;
  try {
    scope.postMessage({ figure: await runExplorer(setup.source, request.values, setup.data) });
  } catch (error) {
    const hint = error instanceof ReferenceError
      ? "; run can use only its arguments, so pass it in data"
      : "";
    scope.postMessage({ error: messageOf(error) + hint });
  }
};
