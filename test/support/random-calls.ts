import fc from "fast-check";
import { blogBuilders } from "./blog.js";

const person = fc.constantFrom("Joe", "Ann", "Scott", "scott", "Scott Pilgrim");
const post = fc.constantFrom("Birds", "Tea", "C++").map((subject) => `Post about ${subject}`);
const comment = fc.tuple(person, post).map(([author, on]) => `${author}'s Comment on ${on}`);
const vote = fc.tuple(person, comment).map(([voter, on]) => `${voter}'s Upvote for ${on}`);
const keys = (kinds) => fc.shuffledSubarray(kinds, { minLength: 1 });

/** A batch of identifiers. */
export const batch = keys([
  ["users", person],
  ["posts", post],
  ["comments", comment],
  ["votes", vote],
]).chain((chosen) => fc.record(Object.fromEntries(chosen.map(([key, id]) => [key, fc.array(id, { maxLength: 5 })]))));

const some = (fields) => fc.record(fields, { requiredKeys: [] });
/** `{ spawns }` stands for a function that calls the mother, and `{ reads }` for one that reads a parent. */
const text = fc.oneof(
  fc.constantFrom("a", "b"),
  fc.record({ spawns: fc.oneof(fc.tuple(fc.constant("user"), person), fc.tuple(fc.constant("post"), post)) }),
);
const userAttributes = some({
  zip: fc.constantFrom("1", "2"),
  email: fc.constantFrom("ann@example.com", "joe@example.com", "user2@example.com", "x", "y", "z"),
  manager: person,
  posts: fc.oneof(fc.nat(2), fc.array(post, { maxLength: 2 })),
});
const postAttributes = some({
  body: fc.oneof(text, fc.constant({ reads: "author" })),
  author: fc.oneof(person, fc.constant({})),
  comments: fc.array(some({ author: person }), { maxLength: 2 }),
});
const commentAttributes = some({ body: fc.oneof(text, fc.constant({ reads: "post" })), votes: fc.nat(2) });
const withAttributes = (id, attributes) =>
  fc.uniqueArray(fc.tuple(id, fc.oneof(fc.constant({}), attributes)), { maxLength: 4, selector: ([name]) => name });

/** A list of `[plural, [identifier, attributes][]]`. */
export const richBatch = keys([
  ["users", withAttributes(person, userAttributes)],
  ["posts", withAttributes(post, postAttributes)],
  ["comments", withAttributes(comment, commentAttributes)],
  ["votes", withAttributes(vote, fc.constant({}))],
]).chain((chosen) => fc.tuple(...chosen.map(([key, children]) => fc.tuple(fc.constant(key), children))));

export function attributesIn(story, attributes) {
  const live = (value) => {
    if (value?.spawns) return async () => (await story.spawn(...value.spawns)).id && "spawned";
    return value?.reads ? ({ siblings }) => siblings[value.reads].name ?? siblings[value.reads].body : value;
  };
  return Object.fromEntries(Object.entries(attributes).map(([field, value]) => [field, live(value)]));
}

export const features = some({
  sequence: fc.constant(true),
  beforeSave: fc.constant(true),
  afterCreate: fc.constant(true),
});

/** The blog's builders with the chosen features. Each run of a hook is noted in `ran`. */
export function buildersWith(define, sequence, chosen, ran) {
  const plain = blogBuilders(define);
  const shared = chosen.sequence ? sequence(String) : undefined;
  const beforeSave = async (row, { prisma }) => void ran.push(`${row.email} after ${await prisma.user.count()}`);
  const afterCreate = async ({ title }, { story }) => ran.push(title) && story.spawnUser("Ann");
  return {
    ...plain,
    user: define("User", { attributes: { zip: shared }, ...(chosen.beforeSave && { beforeSave }) }),
    post: define("Post", {
      parent: plain.post,
      attributes: { body: shared },
      ...(chosen.afterCreate && { afterCreate }),
    }),
    comment: define("Comment", {
      parent: plain.comment,
      attributes: { body: chosen.sequence && sequence(String, { per: "post" }) },
    }),
  };
}

/** The rows, with ids as positions, since the database's counters don't rewind. */
export async function contentsOf(prisma) {
  const all = (kind) => prisma[kind].findMany({ orderBy: { id: "asc" } });
  const [users, posts, comments, votes] = await Promise.all(["user", "post", "comment", "vote"].map(all));
  const at = (rows, id) => rows.findIndex((row) => row.id === id);
  return {
    users: users.map(({ name, email, zip, managerId }) => [name, email, zip, at(users, managerId)]),
    posts: posts.map(({ title, body, authorId }) => [title, body, at(users, authorId)]),
    comments: comments.map(({ body, authorId, postId }) => [body, at(users, authorId), at(posts, postId)]),
    votes: votes.map(({ userId, commentId }) => [at(users, userId), at(comments, commentId)]),
  };
}
