// The blog as a web app. It knows nothing of prisma-mother, and a reader logs in with an email address alone.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { prisma } from "../../../prisma/client.js";
import { listPage, loginPage, postPage } from "./pages.js";

async function reader(name) {
  return (
    (await prisma.user.findFirst({ where: { name } })) ??
    prisma.user.create({ data: { name, email: `${encodeURIComponent(name)}@readers.example.com` } })
  );
}

async function loggedIn(request) {
  const id = /(?:^|; )session=([^;]+)/.exec(request.headers.cookie ?? "")?.[1];
  return id && (await prisma.session.findUnique({ where: { id: decodeURIComponent(id) } }).user());
}

/** A route gives a page, the id of the post to go on to, or a new session. */
const routes = {
  "GET /login": async () => loginPage(),
  "POST /login": (_id, form) =>
    prisma.session.create({ data: { user: { connect: { email: form.get("email") ?? "" } } } }),
  "GET /": async (_id, _form, user) =>
    listPage(
      await prisma.post.findMany({
        where: { published: true },
        include: { author: true, _count: true },
        orderBy: { createdAt: "desc" },
      }),
      user,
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
  "POST /comments/:id/upvote": async (commentId, _form, user) => {
    const vote = { commentId, userId: (user || (await reader("Guest"))).id };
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
    const result = await route?.(
      Number(/\d+/.exec(path)?.[0]),
      new URLSearchParams(await text(request)),
      await loggedIn(request),
    );
    if (result === undefined) response.writeHead(404).end("Not found");
    else if (typeof result === "number") response.writeHead(303, { location: `/posts/${result}` }).end();
    else if (typeof result === "object")
      response.writeHead(303, { location: "/", "set-cookie": `session=${result.id}; HttpOnly; SameSite=Lax` }).end();
    else response.writeHead(200, { "content-type": "text/html; charset=utf-8" }).end(result);
  } catch (error) {
    console.error(error);
    response
      .writeHead(error.code === "P2025" ? 404 : 500)
      .end(error.code === "P2025" ? "Not found" : "Something went wrong");
  }
}).listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
