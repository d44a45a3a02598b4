// npm run bench -- [suite] [isolation] [calls] [scale] [volume] [stories] [generator] [types] [--tables N] [--rounds N] [--no-fsync] [--generator-schema FILE] [--types-schema FILE]
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { isWanted, startServers } from "../test/support/servers.js";
import { withConnection } from "../test/support/sql.js";
import { calls } from "./calls.js";
import { isolation } from "./isolation.js";
import { scale } from "./scale.js";
import { stories } from "./stories.js";
import { suite } from "./suite.js";
import { generator, types } from "./tooling.js";
import { volume } from "./volume.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    tables: { type: "string", default: "105" },
    rounds: { type: "string", default: "3" },
    "no-fsync": { type: "boolean" },
    "generator-schema": { type: "string" },
    "types-schema": { type: "string" },
  },
});
const wants = (part) => positionals.length === 0 || positionals.includes(part);

console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`,
);
const servers = await startServers(["postgresql", "mysql"].filter(isWanted), {
  fsync: !values["no-fsync"],
});
try {
  // As on a test database that has been tuned, so that no contender waits for the disk at each commit.
  if (servers.urls.postgresql && !process.env.MOTHER_TEST_POSTGRES_URL)
    await withConnection(servers.urls.postgresql, ({ run }) => run("ALTER ROLE postgres SET synchronous_commit = off"));
  for (const what of servers.skipped) console.log(`Skipped: ${what}`);
  for (const provider of [...Object.keys(servers.urls), "sqlite"].filter(isWanted)) {
    for (const [part, run] of Object.entries({ suite, isolation, calls, scale, volume, stories })) {
      if (
        !wants(part) ||
        (provider === "mysql" && !["suite", "isolation"].includes(part)) ||
        (part === "volume" && provider !== "postgresql")
      )
        continue;
      console.log(`\n## ${part} on ${provider}`);
      await run(provider, servers.urls[provider], { tables: Number(values.tables), rounds: Number(values.rounds) });
    }
  }
} finally {
  await servers.stop();
}
if (wants("generator")) await generator(values["generator-schema"]);
if (wants("types")) await types(values["types-schema"]);
