// npm run bench -- [calls] [scale] [stories] [generator] [types] [--no-fsync] [--generator-schema FILE] [--types-schema FILE]
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { startServers } from "../test/support/servers.js";
import { calls } from "./calls.js";
import { scale } from "./scale.js";
import { stories } from "./stories.js";
import { generator, types } from "./tooling.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    "no-fsync": { type: "boolean" },
    "generator-schema": { type: "string" },
    "types-schema": { type: "string" },
  },
});
const wants = (part) => positionals.length === 0 || positionals.includes(part);

console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`,
);
const servers = await startServers(["postgresql"], { fsync: !values["no-fsync"] });
try {
  for (const what of servers.skipped) console.log(`Skipped: ${what}`);
  for (const provider of [...Object.keys(servers.urls), "sqlite"]) {
    for (const [part, run] of Object.entries({ calls, scale, stories })) {
      if (!wants(part)) continue;
      console.log(`\n## ${part} on ${provider}`);
      await run(provider, servers.urls[provider]);
    }
  }
} finally {
  await servers.stop();
}
if (wants("generator")) await generator(values["generator-schema"]);
if (wants("types")) await types(values["types-schema"]);
