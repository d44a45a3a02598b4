import type { StoryOf } from "prisma-mother";
import { expectTypeOf } from "vitest";
import { createMother, define } from "../../generated/mother/index.js";
import type { Comment, Post, User } from "../../generated/prisma/client.js";
import { mother } from "../../mothers/index.js";
import { prisma } from "../../prisma/client.js";

const bare = createMother({ prisma });
expectTypeOf(await bare.spawnUser("Scott")).toEqualTypeOf<User>();
expectTypeOf(await bare.create("post", "Tea")).toEqualTypeOf<Post>();
expectTypeOf(await bare.imagineMany("comment", 2)).toEqualTypeOf<(Comment & { author: User; post: Post })[]>();

const vote = await mother.spawnVote("Billy's Upvote for Joe's Comment on Post about Birds");
expectTypeOf(vote.voter.email).toBeString();
expectTypeOf(vote.comment.author.firstName).toEqualTypeOf<string | undefined>();
expectTypeOf((await mother.admin("Ann")).firstName).toEqualTypeOf<string | undefined>();
expectTypeOf((await mother.spawn("Joe's Comment on Post about Birds")).post.title).toBeString();
expectTypeOf((await mother.find("Billy's Upvote for Joe's Comment on Post about Birds")).commentId).toBeNumber();
expectTypeOf((await mother.findUser("Joe", { include: { posts: true } })).posts).toEqualTypeOf<Post[]>();
expectTypeOf(
  (await mother.imagine("post", {}, { include: { author: true }, traits: ["draft"] })).author,
).toEqualTypeOf<User>();
expectTypeOf(mother.current.post?.title).toEqualTypeOf<string | undefined>();

await mother.spawnComment({ author: vote.voter, post: { subject: "Birds" } });
await mother.spawnVote({ voter: "Joe", type: "upvote", comment: vote.comment });
await mother.spawnUser(
  "Joe",
  {
    joinedAt: "2026-01-01T00:00:00Z",
    manager: null,
    posts: ["Tea", { title: ({ askedBy }) => `By ${askedBy?.name}` }],
    comments: 2,
  },
  { traits: ["admin", "newcomer"] },
);

const batch = await mother.spawn({
  users: ["Joe", "Scott"],
  comment: "Joe's Comment on Post about Birds",
  posts: { Tea: { body: "Green" } },
  admins: ["Ann"],
});
expectTypeOf(batch.users[1].email).toBeString();
expectTypeOf(batch.comment.author.name).toBeString();
expectTypeOf(batch.posts.Tea.title).toBeString();
expectTypeOf((await mother.spawn({ users: ["Joe"].map(String) })).users).toExtend<User[]>();

const extended = prisma.$extends({
  result: { user: { shout: { needs: { name: true }, compute: ({ name }) => name.toUpperCase() } } },
});
expectTypeOf((await createMother({ prisma: extended }).spawnUser("Joe")).shout).toBeString();

await prisma.post.create({ data: await mother.build("post") });
await prisma.post.createMany({ data: await mother.buildMany("post", 2) });
expectTypeOf((await mother.attributesFor("post")).title).toBeString();
expectTypeOf((await mother.attributesFor("post")).authorId).toEqualTypeOf<number | undefined>();
expectTypeOf((await mother.stub("comment")).post.author.name).toBeString();

expectTypeOf(
  await mother.story(async (story: StoryOf<typeof mother>) => {
    story.fill("user", ["zip"]);
    story.fill("post", { published: false });
    story.afterImagine("post", (post) => expectTypeOf(post.title).toBeString());
    story.cast("user", "admin");
    return story.with({ user: vote.voter }, () => story.prisma.user.count());
  }),
).toBeNumber();
await using story = await mother.begin({ rollback: false });
await story.get("user");

// @ts-expect-error: no such kind
await mother.spawn("usr", "Joe");
// @ts-expect-error: no such kind
await mother.imagine("usr");
// @ts-expect-error: no such kind
await mother.spawnUsr("Joe");
// @ts-expect-error: no such field
await mother.spawnUser("Joe", { zip: "1", emial: "x" });
// @ts-expect-error: wrong type of value
await mother.spawnUser("Joe", { zip: 1234 });
// @ts-expect-error: wrong type from a function
await mother.imagine("user", { zip: () => 1234 });
// @ts-expect-error: no such enum value
await mother.imagine("user", { role: "boss" });
// @ts-expect-error: another kind's trait
await mother.spawnUser("Joe", {}, { traits: ["draft"] });
// @ts-expect-error: a required relation
await mother.imagine("post", { author: null });
// @ts-expect-error: no such field of a related object
await mother.imagine("post", { author: { titel: "x" } });
// @ts-expect-error: a slot is missing
await mother.spawnComment({ author: "Joe" });
// @ts-expect-error: a row of another model
await mother.spawnComment({ author: vote.comment.post, post: "Birds" });
// @ts-expect-error: no such relation
await mother.findUser("Joe", { include: { posts: true, psots: true } });
// @ts-expect-error: not included
(await mother.findUser("Joe")).posts;
// @ts-expect-error: no such plural
await mother.spawn({ users: ["Joe"], psots: ["Tea"] });
// @ts-expect-error: no such field in a batch
await mother.spawn({ users: { Joe: { zip: "1", emial: "x" } } });
// @ts-expect-error: no such field to fill
mother.fill("user", ["zpi"]);
// @ts-expect-error: no such kind to log
createMother({ prisma, log: { kinds: ["usr"] } });
// @ts-expect-error: only a story ends
await mother.end();

const imagined = await mother.imagine("Post", ["comments"]);
expectTypeOf(imagined.author.firstName).toEqualTypeOf<string | undefined>();
await mother.imagineMany("user", [{ zip: "1" }, { role: "Admin" }]);
await mother.imagineMany("post", 2, (index) => ({ title: `${index}`, published: "false" }));
await mother.spawnVote({ user: { name: "Joe" }, type: "Upvote", comment: { author: "Joe", post: "Birds" } });
await mother.with({ user: "Joe" }, () => {});
const tenanted = createMother({
  prisma,
  tenant: "user",
  builders: { post: define("Post", { identifier: "{title} by {author}" }) },
});
await tenanted.spawnPost({ title: "Tea" });
// @ts-expect-error: no such kind
createMother({ prisma, tenant: "org" });
// @ts-expect-error: no such field
await mother.imagine("user", ["zpi"]);
// @ts-expect-error: no such field
await mother.imagineMany("user", [{ zpi: "1" }]);
// @ts-expect-error: only required parents are attached
(await mother.imagine("user")).manager;
// @ts-expect-error: no such field
await mother.imagineMany("user", 2, (index) => ({ name: `${index}`, zpi: "1" }));
