import { expect as playwright } from "@playwright/test";
import { storyMatchers as forPlaywright } from "prisma-mother/playwright";
import { storyMatchers } from "prisma-mother/vitest";
import { expect, expectTypeOf } from "vitest";
import { mother } from "../../mothers/index.js";

const story = await mother.begin();

for (const change of await story.changes({ ignore: ["session", "user.zip", "post.author"] })) {
  if (change.kind === "post") expectTypeOf(change.row.title).toBeString();
  if (change.kind === "user" && change.event === "updated") expectTypeOf(change.before.joinedAt).toEqualTypeOf<Date>();
  if (change.event === "created") expectTypeOf(change.before).toBeUndefined();
}
expectTypeOf((await story.changes(() => {}, { kinds: ["vote"] }))[0]?.row.type).toEqualTypeOf<
  "Upvote" | "Downvote" | undefined
>();
// @ts-expect-error: no such kind
await story.changes({ kinds: ["usr"] });
// @ts-expect-error: no such field
await story.changes({ ignore: ["user.zipp"] });
// @ts-expect-error: no such kind
await story.changes({ ignore: ["usr"] });

expect.extend(storyMatchers);
await expect(story).toHaveChild("user", "Joe", { role: "admin", email: expect.any(String) });
await expect(story).not.toHaveChild("Joe's Comment on Post about Birds", { body: "Hi" });
await expect(story).toHaveChanges(['created user "Joe"', /^deleted/, String(1)], {
  ignore: ["user.zip"],
  kinds: ["user"],
});
await expect(story).toHaveChanges([]);
// @ts-expect-error: no such kind
await expect(story).toHaveChild("usr", "Joe");
// @ts-expect-error: no such field
await expect(story).toHaveChild("user", "Joe", { rol: "admin" });
// @ts-expect-error: no field of a comment
await expect(story).toHaveChild("Joe's Comment on Post about Birds", { title: "Hi" });
// @ts-expect-error: no such kind
await expect(story).toHaveChanges(['created usr "Joe"']);
// @ts-expect-error: no such field
await expect(story).toHaveChanges([], { ignore: ["user.zipp"] });

const waiting = playwright.extend(forPlaywright);
await waiting(story).toHaveChild("user", "Joe", { role: "admin" }, { timeout: 100 });
await waiting(story).not.toHaveChild("Joe's Comment on Post about Birds", { body: "Hi" });
await waiting(story).toHaveChanges(['updated user "Joe": zip null → "1"'], { ignore: ["session"], timeout: 100 });
// @ts-expect-error: no such kind
await waiting(story).toHaveChild("usr", "Joe");
// @ts-expect-error: no such field
await waiting(story).toHaveChild("user", "Joe", { rol: "admin" });
// @ts-expect-error: no such kind
await waiting(story).toHaveChanges([], { kinds: ["usr"] });
