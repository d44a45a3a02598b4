// Copies, by URLs that Prisma's engines take and the drivers alone don't.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { servers } from "../support/database.js";
import { ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";
import { startPostgres } from "../support/servers.js";
import { createDatabase, withConnection } from "../support/sql.js";

async function copy(server, change) {
  const { url, drop } = await createDatabase(server);
  onTestFinished(drop);
  const script =
    'import { useWorkerDatabase } from "prisma-mother"; await useWorkerDatabase(); console.log(process.env.DATABASE_URL);';
  const env = { DATABASE_URL: await change(url) };
  return (await run(process.execPath, ["--input-type=module", "-e", script], { cwd: ROOT, env })).output;
}

const stops = [];
let secure: string;
beforeAll(async () => {
  secure = await startPostgres(stops, false);
  await withConnection(secure, async ({ run: sql, query }) => {
    const [{ data_directory: folder }] = await query("SHOW data_directory");
    const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=elsewhere -keyout server.key -out server.crt";
    execFileSync("sh", ["-c", `openssl ${request} && chown --reference=. server.* && chmod 600 server.key`], {
      cwd: folder,
      stdio: "pipe",
    });
    await sql("ALTER SYSTEM SET ssl = on");
    await sql("SELECT pg_reload_conf(), pg_sleep(0.5)");
  });
});
afterAll(() => stops[0]());

test.each([
  ["none", "schema=public&sslmode=prefer", "_test_mother_"],
  ["none", "sslmode=require", "does not support SSL"],
  ["its own", "sslmode=prefer", "_test_mother_"],
  ["its own", "sslmode=require", "_test_mother_"],
  ["its own", "sslmode=require&sslaccept=strict", "self-signed certificate"],
  ["its own", "sslmode=verify-full", "self-signed certificate"],
])("PostgreSQL with %s for a certificate, and %s", async (certificate, query, outcome) => {
  expect(await copy(certificate === "none" ? servers.postgresql : secure, (url) => `${url}?${query}`)).toContain(
    outcome,
  );
});

test.each([
  ["connection_limit=2", "_test_mother_"],
  ["sslaccept=accept_invalid_certs", "_test_mother_"],
  ["sslaccept=strict", "certificate"],
])("MySQL with a password that it hasn't cached, and %s", async (query, outcome) => {
  const [server, username] = [process.env.MOTHER_TEST_ORACLE_URL, `user_${randomBytes(4).toString("hex")}`];
  await withConnection(server, ({ run: sql }) =>
    sql(`CREATE USER ${username} IDENTIFIED WITH caching_sha2_password BY 'secret'; GRANT ALL ON *.* TO ${username}`),
  );
  onTestFinished(() => withConnection(server, ({ run: sql }) => sql(`DROP USER ${username}`)));
  expect(
    await copy(server, (url) => Object.assign(new URL(url), { username, password: "secret", search: query }).href),
  ).toContain(outcome);
});
