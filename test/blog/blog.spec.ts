import { expect, test } from "./fixtures.js";
import { logIn } from "./log-in.js";

test("a comment can be upvoted", async ({ page, story }) => {
  const comment = await story.spawnComment("Joe's Comment on Post about Birds");
  await logIn(page, await story.spawnUser("Billy"));
  await page.goto(`/posts/${comment.postId}`);
  await expect(page.getByRole("status")).toHaveText("0");
  await page.getByRole("button", { name: "Upvote" }).click();
  await expect(page.getByRole("status")).toHaveText("1");
  await expect(story).toHaveChanges([`created vote "Billy's Upvote for Joe's Comment on Post about Birds"`]);
});

test("a reader's comment is shown as text", async ({ page, story }) => {
  const post = await story.createPost("Birds", { author: "Joe" });
  await page.goto(`/posts/${post.id}`);
  await page.getByLabel("Name").fill("Ann");
  await page.getByLabel("Comment").fill("<script>document.body.remove()</script>");
  await page.getByRole("button", { name: "Add comment" }).click();
  await expect(page.locator("q")).toHaveText(["<script>document.body.remove()</script>"]);
  await expect(story).toHaveChild("Ann's Comment on Post about Birds", {
    body: "<script>document.body.remove()</script>",
  });
});

test("drafts are not listed", async ({ page, story }) => {
  await story.createUser("Joe");
  await story.spawn({ posts: { Birds: {}, Tea: { published: false } } });
  await page.goto("/");
  await expect(page.getByRole("listitem")).toHaveText([/^Thoughts on Birds by Joe/]);
  await expect(page.getByRole("banner")).toHaveText("Logged in as Rita");
});

test("an outer story's rows come back after the server edits and deletes them", async ({ page, story }) => {
  const { comment } = await story.createVote("Billy's Upvote for Joe's Comment on Post about Birds");
  await story.story(async (inner) => {
    await page.goto(`/posts/${comment.postId}`);
    await page.getByLabel("Title").fill("Swifts");
    await page.getByRole("button", { name: "Rename" }).click();
    await expect(page.getByRole("heading")).toHaveText("Swifts");
    await page.getByRole("button", { name: "Delete" }).click();
    await expect(inner).toHaveChanges([
      `deleted comment "Joe's Comment on Post about Birds"`,
      `deleted vote "Billy's Upvote for Joe's Comment on Post about Birds"`,
      `updated post "Post about Birds": title "Thoughts on Birds" → "Swifts"`,
    ]);
  });
  await page.reload();
  await expect(page.getByRole("heading")).toHaveText("Thoughts on Birds");
  await expect(page.getByRole("status")).toHaveText("1");
});
