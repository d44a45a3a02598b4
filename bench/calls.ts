import { compare } from "./measure.js";
import { crowd, openBlog } from "./project.js";

export async function calls(provider, server) {
  const blog = await openBlog(provider, server);
  await oneComment(blog);
  await blog.empty();
  await thousand(blog);
  await blog.close();
}

async function oneComment({ prisma, mother: newMother, fabbrica, empty }) {
  const [mother, throughPrisma] = [newMother(), newMother({ sql: false })];
  const byHand = async (name, title, client = prisma) => {
    const user =
      (await client.user.findFirst({ where: { name } })) ??
      (await client.user.create({ data: { name, email: `${name}@example.com` } }));
    const post =
      (await client.post.findFirst({ where: { title } })) ??
      (await client.post.create({ data: { title, body: "Body", authorId: user.id } }));
    return { authorId: user.id, postId: post.id };
  };
  const newComment = async (client, n) =>
    client.comment.create({ data: { body: "Body", ...(await byHand(`Ann ${n}`, `Tea ${n}`, client)) } });
  await compare(
    "One new comment with its user and post",
    {
      mother: (n) => mother.spawnComment(`Joe ${n}'s Comment on Post about Birds ${n}`),
      "mother, sql: false": (n) => throughPrisma.spawnComment(`Bo ${n}'s Comment on Post about Cats ${n}`),
      "by hand: 2 finds, 3 creates": (n) => newComment(prisma, n),
      "the same, in a transaction": (n) => prisma.$transaction((client) => newComment(client, -1 - n)),
      fabbrica: () => fabbrica.threeRows(),
    },
    { rounds: 500, between: async (round) => round % 50 === 0 && empty() },
  );
  await compare(
    "The same sentence when all exist",
    {
      mother: () => mother.spawnComment("Joe's Comment on Post about Birds"),
      "by hand: 3 finds": async () => prisma.comment.findFirst({ where: await byHand("Joe", "Thoughts on Birds") }),
    },
    { rounds: 500 },
  );
}

async function thousand({ prisma, sql, mother: newMother, fabbrica, empty }) {
  const { people, pairs, comments } = crowd(1000);
  const indexes = [...Array(people).keys()];
  const insert = async (table, columns, rows) =>
    sql.query(`INSERT INTO "${table}" (${columns}) VALUES ${rows.map((row) => `(${row})`)} RETURNING *`);
  await compare(
    "1,000 children in one batch",
    {
      // A new one each time: one that knew the names would first look for their old rows.
      mother: () => newMother().spawn({ comments }),
      "mother, sql: false": () => newMother({ sql: false }).spawn({ comments }),
      "by hand: createManyAndReturn": async () => {
        const users = await prisma.user.createManyAndReturn({
          data: indexes.map((n) => ({ name: `User ${n}`, email: `${n}@example.com` })),
        });
        const posts = await prisma.post.createManyAndReturn({
          data: indexes.map((n) => ({ title: `Topic ${n}`, body: `Body ${n}`, authorId: users[n].id })),
        });
        await prisma.comment.createManyAndReturn({
          data: pairs.map(([user, post], n) => ({
            body: `Body ${n}`,
            authorId: users[user].id,
            postId: posts[post].id,
          })),
        });
      },
      fabbrica: () => fabbrica.crowd({ people, pairs }),
      "raw SQL": async () => {
        const users = await insert(
          "User",
          "name, email",
          indexes.map((n) => `'User ${n}', '${n}@example.com'`),
        );
        const posts = await insert(
          "Post",
          'title, body, "authorId"',
          indexes.map((n) => `'Topic ${n}', 'Body ${n}', ${users[n].id}`),
        );
        await insert(
          "Comment",
          'body, "authorId", "postId"',
          pairs.map(([user, post], n) => `'Body ${n}', ${users[user].id}, ${posts[post].id}`),
        );
      },
    },
    { rounds: 15, between: empty },
  );
}
