// The blog as a web app. It knows nothing of prisma-mother, and has no sign-in: a reader is a name.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { prisma } from "../../../prisma/client.js";
import { listPage, postPage } from "./pages.js";

async function reader(name) {
  return (
    (await prisma.user.findFirst({ where: { name } })) ??
    prisma.user.create({ data: { name, email: `${encodeURIComponent(name)}@readers.example.com` } })
  );
}

/** A route gives a page, or the id of the post to go on to. */
const routes = {
  "GET /": async () =>
    listPage(
      await prisma.post.findMany({ where: { published: true }, include: { author: true }, orderBy: { id: "asc" } }),
    ),
  "GET /posts/:id": async (id) =>
    postPage(
      await prisma.post.findUniqueOrThrow({
        where: { id },
        include: { comments: { include: { author: true, _count: true }, orderBy: { id: "asc" } } },
      }),
    ),
  "POST /posts/:id/rename": async (id, form) =>
    (await prisma.post.update({ where: { id }, data: { title: form.get("title") ?? "" } })).id,
  "POST /posts/:id/comments": async (postId, form) => {
    const author = await reader(form.get("name") || "Guest");
    return (await prisma.comment.create({ data: { postId, authorId: author.id, body: form.get("body") ?? "" } }))
      .postId;
  },
  "POST /comments/:id/upvote": async (commentId) => {
    const vote = { commentId, userId: (await reader("Guest")).id };
    const { comment } = await prisma.vote.upsert({
      where: { userId_commentId: vote },
      create: { ...vote, type: "Upvote" },
      update: { type: "Upvote" },
      include: { comment: true },
    });
    return comment.postId;
  },
  "POST /comments/:id/delete": async (id) => (await prisma.comment.delete({ where: { id } })).postId,
};

createServer(async (request, response) => {
  const path = request.url.split("?")[0];
  const route = routes[`${request.method} ${path.replace(/\d+/, ":id")}`];
  try {
    const result = await route?.(Number(/\d+/.exec(path)?.[0]), new URLSearchParams(await text(request)));
    if (result === undefined) response.writeHead(404).end("Not found");
    else if (typeof result === "number") response.writeHead(303, { location: `/posts/${result}` }).end();
    else response.writeHead(200, { "content-type": "text/html; charset=utf-8" }).end(result);
  } catch (error) {
    console.error(error);
    response
      .writeHead(error.code === "P2025" ? 404 : 500)
      .end(error.code === "P2025" ? "Not found" : "Something went wrong");
  }
}).listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
