import { readFileSync } from "node:fs";
import { join } from "node:path";
import { blogBuilders, COMMENT } from "../test/support/blog.js";
import { loadProject } from "../test/support/client.js";
import { ROOT } from "../test/support/generate.js";
import { createDatabase, withConnection } from "../test/support/sql.js";
import { compare } from "./measure.js";
import { PEERS, seedRows } from "./peers.js";
import { generateBlog } from "./project.js";
import { motherSide, vitestRun } from "./suite.js";

/** Fewer than in the other suite, because a peer may take seconds for each test. */
const FILES = 6;

/** Against the ways that cover the app's own connections too: for one test, and for a suite. */
export async function isolation(provider, server, { tables }) {
  const folder = await generateBlog(provider, tables, { hasPeer: true });
  const { PrismaClient } = await import(join(folder, "prisma/client.ts"));
  const peers = Object.entries(PEERS).filter(([, { providers }]) => providers.includes(provider));
  for (const isSeeded of [false, true]) {
    const drops = [];
    const database = async (hasSpare) => {
      const { url, drop } = await createDatabase(server);
      drops.push(drop);
      await withConnection(url, ({ run }) => run(readFileSync(join(folder, "tables.sql"), "utf8")));
      if (isSeeded) await seedRows(url, { hasSpare });
      return url;
    };
    const [own, workers] = [await database(false), [await database(true), await database(true)]];
    const template = await database(false);
    const urlsOf = (name) => (name.includes("clone") ? [template, template] : workers);
    const setting = { tables, isSeeded };
    const title = `${tables} tables, ${isSeeded ? "100,000 seeded rows" : "empty"}`;

    const { prisma, define, createMother } = await loadProject(folder, own);
    if (provider === "sqlite") await prisma.$executeRawUnsafe("PRAGMA synchronous = OFF");
    const mother = createMother({ prisma, builders: blogBuilders(define), attributes: "test/support/no-attributes" });
    const tests = { mother: inARow(() => mother.story((story) => story.spawnComment(COMMENT))) };
    const opened = [];
    for (const [name, { open }] of peers) {
      opened.push(await open(PrismaClient, urlsOf(name)[0], setting));
      tests[name] = inARow(opened.at(-1).test);
    }
    await compare(`A three-row test: ${title}`, tests, { rounds: 3, warmUp: 1 });
    await mother.close();
    await Promise.all([prisma.$disconnect(), ...opened.map(({ close }) => close())]);

    const runs = { mother: vitestRun(folder, "isolated", motherSide(""), { url: own, files: FILES, hasCopies: true }) };
    for (const [index, [name]] of peers.entries()) {
      const source = `import { afterAll } from "vitest";
        import { PEERS } from "${ROOT}/bench/peers.js";
        import { PrismaClient } from "./prisma/client.js";
        export { test } from "vitest";
        const url = ${JSON.stringify(urlsOf(name))}[process.env.VITEST_POOL_ID - 1];
        const peer = await PEERS["${name}"].open(PrismaClient, url, ${JSON.stringify(setting)});
        afterAll(() => peer.close());
        export const body = () => peer.test();`;
      runs[name] = vitestRun(folder, `peer-${index}`, source, { files: FILES });
    }
    await compare(`Vitest, ${FILES} files of 10 tests: ${title}`, runs, { rounds: 1, warmUp: 0 });
    for (const drop of drops) await drop();
  }
}

/** The mean of those that fit in half a second, as tests run, rather than one after the machine has idled. */
function inARow(work) {
  return async () => {
    const start = performance.now();
    let count = 0;
    for (; performance.now() - start < 500; count++) await work();
    return { milliseconds: (performance.now() - start) / count };
  };
}
