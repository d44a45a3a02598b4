import { readFileSync } from "node:fs";
import { join } from "node:path";
import { blogBuilders } from "../test/support/blog.js";
import { loadProject } from "../test/support/client.js";
import { generateProject, header, ROOT } from "../test/support/generate.js";
import { blogModels } from "../test/support/schemas.js";
import { connect, createDatabase } from "../test/support/sql.js";

export const GENERATED = join(ROOT, "bench/generated");

export function fabbricaBlock(options = "") {
  return `generator fabbrica {\n provider = "node ${join(ROOT, "bench/node_modules/.bin/prisma-fabbrica")}"\n output = "../fabbrica"\n ${options}\n}\n`;
}

export async function generateBlog(provider, tables, { hasPeer }) {
  const folder = join(GENERATED, `${provider}-${tables}${hasPeer ? "-peer" : ""}`);
  const schema = header(provider) + (hasPeer ? fabbricaBlock("noTranspile = true") : "") + blogModels(tables);
  await generateProject(folder, { "schema.prisma": schema }, provider);
  return folder;
}

export async function openBlog(provider, server, tables = 5) {
  const hasPeer = tables === 5;
  const folder = await generateBlog(provider, tables, { hasPeer });
  const { url, drop } = await createDatabase(server);
  const sql = await connect(url);
  await sql.run(readFileSync(join(folder, "tables.sql"), "utf8"));
  const { prisma, define, createMother } = await loadProject(folder, url);
  // SQLite would otherwise spend all its time waiting for the disk, which hides the differences.
  if (provider === "sqlite") await prisma.$executeRawUnsafe("PRAGMA synchronous = OFF");
  return {
    folder,
    url,
    sql,
    prisma,
    mother: (options) =>
      createMother({ prisma, attributes: "test/support/no-attributes", builders: blogBuilders(define), ...options }),
    fabbrica: hasPeer && (await factories(folder, prisma)),
    empty: () =>
      sql.run(
        provider === "sqlite"
          ? 'DELETE FROM "Comment"; DELETE FROM "Post"; DELETE FROM "User"'
          : 'TRUNCATE "User" CASCADE',
      ),
    close: () => Promise.all([prisma.$disconnect(), sql.close()]).then(drop),
  };
}

/** fabbrica keeps one client for the whole process, so each use says which. */
let factoryClient = null;

async function factories(folder, prisma) {
  const { initialize, defineUserFactory, definePostFactory, defineCommentFactory } = await import(
    join(folder, "fabbrica/index.ts")
  );
  initialize({ prisma: () => factoryClient });
  const user = defineUserFactory();
  const post = definePostFactory({ defaultData: { author: user } });
  const comment = defineCommentFactory({ defaultData: { author: user, post } });
  const connected = ({ id }) => ({ connect: { id } });
  return {
    async threeRows(through = prisma) {
      factoryClient = through;
      const author = connected(await user.create());
      await comment.create({ author, post: connected(await post.create({ author })) });
    },
    async crowd({ people, pairs }) {
      factoryClient = prisma;
      const users = (await user.createList(people)).map(connected);
      const posts = (await post.createList(users.map((author) => ({ author })))).map(connected);
      await comment.createList(pairs.map(([author, on]) => ({ author: users[author], post: posts[on] })));
    },
  };
}

/** Fifty users and fifty posts to every nine hundred comments. */
export function crowd(children) {
  const people = children / 20;
  const pairs = Array.from({ length: children - 2 * people }, (_, n) => [
    n % people,
    (Math.floor(n / people) + n) % people,
  ]);
  return { people, pairs, comments: pairs.map(([user, post]) => `User ${user}'s Comment on Post about Topic ${post}`) };
}
