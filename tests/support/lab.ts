// JupyterLab, started the way a user starts it.
import { projectPath } from "../../lib/io/project.ts";
import { scratch, TEST_DATA } from "./files.ts";

/** Settings and caches go to a scratch folder. Without real data, nothing is downloaded. */
export async function startLab() {
  const home = scratch();
  const server = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-A",
      projectPath("lib", "cli", "main.ts"),
      "lab",
      home.at("lab"),
      "--no-browser",
    ],
    env: {
      JUPYTERLAB_WORKSPACES_DIR: home.at("workspaces"),
      JUPYTERLAB_SETTINGS_DIR: home.at("settings"),
      JUPYTER_DATA_DIR: home.at("data"),
      BORESIGHT_CACHE: home.at("cache"),
      BORESIGHT_TEST_DATA: TEST_DATA ?? home.path,
    },
    stderr: "piped",
  }).spawn();
  const { promise, resolve, reject } = Promise.withResolvers<URL>();
  let log = "";
  const drained = (async () => {
    for await (const text of server.stderr.pipeThrough(new TextDecoderStream())) {
      const address = /http:\/\/127\.0\.0\.1:\d+\/\S*token=\w{16,}\s/.exec(log += text);
      if (address) resolve(new URL(address[0].trim()));
    }
    reject(new Error(log));
  })();
  const address = await promise;
  return {
    origin: address.origin,
    at: (name: string) => home.at("lab", name),
    log: () => log,
    urlOf: (name: string) => `${address.origin}/doc/tree/${name}.ipynb${address.search}`,
    async [Symbol.asyncDispose]() {
      server.kill();
      await Promise.all([server.status, drained]);
      home[Symbol.dispose]();
    },
  };
}
