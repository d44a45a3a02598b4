import { loadBuilders, scenario, sequence } from "prisma-mother";
import { expectTypeOf } from "vitest";
import { createMother, define } from "../../generated/mother/index.js";
import { prisma } from "../../prisma/client.js";

const shared = sequence((n) => `No. ${n}`);

export const user = define("User", {
  transient: { drafts: 0 },
  attributes: {
    zip: shared,
    email: async ({ name, n, row }) => `${name}${n}@${row.role}`,
    posts: ({ transient }) => transient.drafts,
  },
  traits: {
    prolific: {
      posts: { add: 3 },
      drafts: 2,
      afterCreate: (made, { transient }) => [made.id.toFixed(), transient.drafts.toFixed()],
    },
    star: { traits: ["prolific", "admin"] },
  },
  beforeSave: (row) => ({ email: row.email.toLowerCase() }),
  afterCreate: (made, { story, prisma: client }) =>
    Promise.all([story.spawnPost("Hello", { author: made }), client.user.count()]),
  decorate: ({ id }) => ({ path: () => `/users/${id}` }),
});
export const admin = define("User", {
  parent: user,
  traits: { idle: { drafts: 0 } },
  decorate: (made) => ({ link: made.path() }),
});
const owner = define("User", { parent: admin, attributes: { zip: ({ transient }) => transient.drafts.toFixed() } });
const post = define("Post", {
  identifier: "Post about {subject}",
  attributes: {
    title: ({ slots, siblings }) => slots.subject + siblings.author.name,
    body: sequence((n) => `Body ${n}`),
    id: sequence<number>((n, previous) => n + (previous ?? 0), { per: "author" }),
  },
  find: ({ slots, prisma: client }) => client.post.findFirst({ where: { title: slots.subject } }),
  save: (data) => prisma.post.create({ data }),
});
const boxes = new Map<string, { address: string }>();
export const mailbox = define({
  attributes: { address: ({ name }) => `${name}@mail.test` },
  find: ({ name }) => boxes.get(name),
  save: (values, { name }) => boxes.set(name, { address: String(values.address) }),
  destroy: (box) => boxes.delete(box.address),
});
const reader = define("User", { identifier: "Reader of {inbox}", siblings: { inbox: "mailbox" } });

export const mother = createMother({ prisma, builders: { user, admin, owner, post, mailbox, reader } });
const boss = await mother.spawnOwner("Ann", { drafts: 2 }, { traits: ["star", "idle"] });
expectTypeOf([boss.path(), boss.link]).toEqualTypeOf<string[]>();
expectTypeOf(await mother.spawnMailbox("sales")).toEqualTypeOf<{ address: string }>();
expectTypeOf((await mother.spawnReader("sales")).inbox.address).toBeString();

const larger = mother.extend({ builders: { guest: define("User", { traits: { shy: {} } }) } });
await larger.spawnGuest("Bo", {}, { traits: ["shy"] });
await createMother({ prisma, builders: await loadBuilders("mothers") }).spawn("admin", "Ann");

export const author = scenario(async (story, { name }) => ({ user: await story.spawnUser(name) }), { name: "Joe" });
const owned = scenario(async (story: typeof mother) => ({
  ...(await story.play(author)),
  owner: await story.spawnOwner("Ann"),
}));
const sized = scenario((story, { count }: { count: number }) => story.imagineMany("post", count));
expectTypeOf((await mother.play(author, { name: "Ann" })).user.email).toBeString();
expectTypeOf((await mother.play(owned)).owner.link).toBeString();
expectTypeOf((await mother.play(sized, { count: 2 }))[0]?.title).toEqualTypeOf<string | undefined>();

// @ts-expect-error: no such model
define("Usr", {});
// @ts-expect-error: no such field
define("User", { attributes: { emial: "x" } });
// @ts-expect-error: wrong type of value
define("User", { attributes: { zip: sequence((n) => n) } });
// @ts-expect-error: no such slot
define("Post", { identifier: "Post about {subject}", attributes: { title: ({ slots }) => slots.topic } });
// @ts-expect-error: no such field in a trait
define("User", { traits: { odd: { emial: "x" } } });
// @ts-expect-error: no such field in the key
define("User", { key: ["emial"] });
// @ts-expect-error: a parent of another model
define("Post", { parent: user });
// @ts-expect-error: wrong type of transient input
await mother.spawnUser("Joe", { drafts: "many" });
// @ts-expect-error: a child's trait
await mother.spawnUser("Joe", {}, { traits: ["idle"] });
// @ts-expect-error: the first mother is unchanged
await mother.spawnGuest("Bo");
// @ts-expect-error: wrong type of option
await mother.play(author, { name: 7 });
// @ts-expect-error: an option without a default
await mother.play(sized);

define("Vote", { agree: [["user", "comment.author"]] });
// @ts-expect-error A path begins with one of the model's relations.
define("Vote", { agree: [["usr", "comment.author"]] });

const withTraits = createMother({ prisma, builders: { user } });
withTraits.imagine("post", { author: { traits: ["prolific"] } });
// @ts-expect-error There is no such trait.
withTraits.imagine("post", { author: { $traits: ["prolifc"] } });
