// Runs a notebook's cells as a module. What they would send to the page is dropped.
const drop = () => Promise.resolve();
Object.assign(Deno, { jupyter: { broadcast: drop, display: drop } });
await import(Deno.args[0]);
