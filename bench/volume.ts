import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { faker } from "@faker-js/faker";
import { existing, many, realistic } from "prisma-mother";
import { loadProject } from "../test/support/client.js";
import { installed } from "../test/support/conda.js";
import { header } from "../test/support/generate.js";
import { installClient } from "../test/support/packages.js";
import { contractFolder, generateContract, loadContract } from "../test/support/prisma8.js";
import { blogModels } from "../test/support/schemas.js";
import { locate } from "../test/support/servers.js";
import { createDatabase, withConnection } from "../test/support/sql.js";
import { compare } from "./measure.js";
import { generateBlog } from "./project.js";

const SELF = fileURLToPath(import.meta.url);

// 200,000 rows: each user has 9 posts, and each post 10 comments by any user.
const [USERS, POSTS, COMMENTS] = [2000, 9, 10];
const SEED = `users: ${USERS}
posts:
  $many: ${USERS * POSTS}
  author: { $existing: 1 }
  comments: { $many: ${COMMENTS}, author: { $existing: 1 } }`;

const range = (length) => [...Array(length).keys()];
const PRISMA_8 = "mother, Prisma 8";

function lifelike({ createMother }, prisma) {
  const values = realistic(faker, { since: "2 years ago" });
  return createMother({ prisma, values, attributes: "test/support/no-attributes" });
}

/** Each loads what it needs, and gives the work to time. */
const CONTENDERS = {
  "mother, a seed file": async (folder, url) => {
    const project = await loadProject(folder, url);
    return () => lifelike(project, project.prisma).play(join(folder, "seed.yml"));
  },
  "mother, imagineMany": async (folder, url) => {
    const project = await loadProject(folder, url);
    const mother = lifelike(project, project.prisma);
    return async () => {
      await mother.imagineMany("user", USERS);
      const comments = many(COMMENTS, { author: existing() });
      await mother.imagineMany("post", USERS * POSTS, { author: existing(), comments });
    };
  },
  "mother, an extended client": async (folder, url) => {
    const project = await loadProject(folder, url);
    const prisma = project.prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
    return () => lifelike(project, prisma).play(join(folder, "seed.yml"));
  },
  [PRISMA_8]: async (folder, url) => {
    const contract = await loadContract(contractFolder("bench"));
    return () => lifelike(contract, contract.open(url)).play(join(folder, "seed.yml"));
  },
  "drizzle-seed": async (_, url) => {
    const { drizzle } = await import("drizzle-orm/node-postgres");
    const { boolean, integer, pgEnum, pgTable, serial, text, timestamp } = await import("drizzle-orm/pg-core");
    const { seed } = await import("drizzle-seed");
    const parent = (table) =>
      integer()
        .notNull()
        .references(() => table.id);
    const users = pgTable("User", {
      ...{ id: serial().primaryKey(), name: text().notNull(), email: text().notNull().unique() },
      ...{ role: pgEnum("Role", ["member", "admin"])().notNull(), joinedAt: timestamp().notNull() },
    });
    const posts = pgTable("Post", {
      ...{ id: serial().primaryKey(), title: text().notNull(), body: text().notNull() },
      ...{ published: boolean().notNull(), createdAt: timestamp().notNull(), authorId: parent(users) },
    });
    const comments = pgTable("Comment", {
      ...{ id: serial().primaryKey(), body: text().notNull(), authorId: parent(users), postId: parent(posts) },
    });
    return () =>
      seed(drizzle(url), { users, posts, comments }).refine((values) => ({
        users: { count: USERS },
        posts: {
          count: USERS * POSTS,
          columns: { title: values.loremIpsum(), body: values.loremIpsum({ sentencesCount: 3 }) },
        },
        comments: { count: USERS * POSTS * COMMENTS, columns: { body: values.loremIpsum() } },
      }));
  },
  "createMany with Faker": async (folder, url) => {
    const { prisma } = await loadProject(folder, url);
    const past = () => faker.date.past({ years: 2 });
    return async () => {
      const select = { id: true };
      const users = await prisma.user.createManyAndReturn({
        select,
        data: range(USERS).map((n) => ({
          name: faker.person.fullName(),
          email: n + faker.internet.email(),
          joinedAt: past(),
        })),
      });
      const anyone = () => faker.helpers.arrayElement(users).id;
      for (const _ of range(USERS / 20)) {
        const posts = await prisma.post.createManyAndReturn({
          select,
          data: range(20 * POSTS).map(() => ({
            title: faker.lorem.sentence(),
            body: faker.lorem.paragraph(),
            createdAt: past(),
            authorId: anyone(),
          })),
        });
        await prisma.comment.createMany({
          data: posts.flatMap(({ id }) =>
            range(COMMENTS).map(() => ({ body: faker.lorem.sentence(), authorId: anyone(), postId: id })),
          ),
        });
      }
    };
  },
  "raw unnest": async (_, url) => {
    const { default: pg } = await import("pg");
    const client = new pg.Client(url);
    await client.connect();
    const insert = (table, columns, count, values) =>
      client.query(
        `INSERT INTO "${table}" (${columns}) SELECT * FROM unnest(${values.map((value, index) => `$${index + 1}::${typeof value(0) === "number" ? "int" : "text"}[]`)})`,
        values.map((value) => range(count).map(value)),
      );
    const anyone = (n) => 1 + ((n * 7919) % USERS);
    const words = (count) => (n) => `${n}${" words".repeat(count)}`;
    return async () => {
      await insert("User", "name, email", USERS, [words(2), (n) => `${n}@example.com`]);
      await insert("Post", 'title, body, "authorId"', USERS * POSTS, [words(6), words(30), anyone]);
      await insert("Comment", 'body, "authorId", "postId"', USERS * POSTS * COMMENTS, [
        words(8),
        anyone,
        (n) => 1 + Math.floor(n / COMMENTS),
      ]);
    };
  },
};

/** Each run has a process and a database of its own, so that its peak memory is its own. */
export async function volume(provider, server, { rounds }) {
  const folder = await generateBlog(provider, 5, { hasPeer: false });
  writeFileSync(join(folder, "seed.yml"), SEED);
  const node24 = locate("micromamba") && installed("nodejs", "24");
  if (node24) {
    installClient("prisma8", { ...process.env, PATH: node24 + delimiter + process.env.PATH });
    execFileSync(join(node24, "node"), ["--import", "tsx", SELF, "contract"]);
  } else console.log("Skipped: Prisma 8, which needs micromamba for Node 24");
  const run = (name) => async () => {
    const { url, drop } = await createDatabase(server);
    await withConnection(url, ({ run }) => run(readFileSync(join(folder, "tables.sql"), "utf8")));
    const node = name === PRISMA_8 ? join(node24, "node") : process.execPath;
    const result = JSON.parse(String(execFileSync(node, ["--import", "tsx", SELF, name, folder, url])));
    const counts = ["User", "Post", "Comment"].map((table) => `(SELECT count(*) FROM "${table}")`).join(" + ");
    const [{ rows }] = await withConnection(url, ({ query }) => query(`SELECT ${counts} AS rows`));
    assert.equal(Number(rows), USERS * (1 + POSTS * (1 + COMMENTS)), name);
    await drop();
    return result;
  };
  const names = Object.keys(CONTENDERS).filter((name) => node24 || name !== PRISMA_8);
  await compare("200,000 related rows", Object.fromEntries(names.map((name) => [name, run(name)])), {
    rounds,
    warmUp: 0,
  });
}

if (process.argv[1] === SELF) {
  const [name, folder, url] = process.argv.slice(2);
  if (name === "contract") generateContract("bench", header("postgresql") + blogModels());
  else {
    const work = await CONTENDERS[name](folder, url);
    const start = performance.now();
    await work();
    const note = `${Math.round(process.resourceUsage().maxRSS / 1024)} MB at peak`;
    console.log(JSON.stringify({ milliseconds: performance.now() - start, note }));
    process.exit();
  }
}
