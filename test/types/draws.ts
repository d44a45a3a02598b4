import { between, existing, many, maybe, oneOf } from "prisma-mother";
import { define } from "../../generated/mother/index.js";
import { mother } from "../../mothers/index.js";

const ann = await mother.spawnUser("Ann");
await mother.imagineMany("user", between(1, 5), {
  role: oneOf({ member: 9, admin: 1 }),
  zip: maybe(0.5, oneOf(["10115", "20095"])),
  joinedAt: between("1 year ago", new Date()),
  manager: maybe(0.8, oneOf([ann, "Bo"])),
  reports: existing(between(0, 2)),
  sessions: between(0, 2),
  votes: maybe(0.2),
  posts: many(between(1, 5), {
    title: ({ n }) => oneOf([`Part ${n}`, "Untitled"]),
    published: oneOf([true, false]),
    comments: many(2, { author: existing(), votes: many(1, { type: oneOf(["Upvote"]) }) }),
  }),
  comments: [many(2), "Ann's Comment on Post about Tea"],
});
await mother.spawn({ users: { Cy: { zip: maybe(0.5), posts: many(2, (index) => ({ title: `Part ${index}` })) } } });
define("User", { attributes: { zip: maybe(0.1) }, traits: { busy: { posts: many(3, { published: true }) } } });

// @ts-expect-error: no such role
await mother.imagine("user", { role: oneOf({ member: 9, owner: 1 }) });
// @ts-expect-error: no such role
await mother.imagine("user", { role: oneOf(["member", "owner"]) });
// @ts-expect-error: a name is required
await mother.imagine("user", { name: maybe(0.5) });
// @ts-expect-error: a name is no number
await mother.imagine("user", { name: between(1, 2) });
// @ts-expect-error: a name is no row
await mother.imagine("user", { name: existing() });
// @ts-expect-error: a manager is one row
await mother.imagine("user", { manager: existing(2) });
// @ts-expect-error: a manager is one row
await mother.imagine("user", { manager: many(2) });
// @ts-expect-error: a post has no such field
await mother.imagine("user", { posts: many(2, { published: true, tittle: "Tea" }) });
// @ts-expect-error: a title is text
await mother.imagine("user", { posts: many(2, { title: 3 }) });
// @ts-expect-error: a title is text
define("User", { attributes: { posts: many(2, { title: 3 }) } });
define("User", { attributes: { posts: many(2, { title: ({ n }) => `Part ${n}` }) } });
