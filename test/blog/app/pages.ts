class Markup {
  constructor(readonly text: string) {}
}

/** Escapes every value but other markup. */
function html(strings, ...values) {
  const show = (value) =>
    Array.isArray(value)
      ? value.map(show).join("")
      : value instanceof Markup
        ? value.text
        : String(value).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
  return new Markup(String.raw({ raw: strings }, ...values.map(show)));
}

function page(title, body) {
  return html`<!doctype html><html lang="en"><meta charset="utf-8"><title>${title}</title><h1>${title}</h1>${body}</html>`
    .text;
}

export function listPage(posts, user) {
  return page(
    "Blog",
    html`<header>${user ? html`Logged in as ${user.name}` : html`<a href="/login">Log in</a>`}</header>
    <ul>${posts.map(({ id, title, author }) => html`<li><a href="/posts/${id}">${title}</a> by ${author.name}</li>`)}</ul>`,
  );
}

export function loginPage() {
  return page(
    "Log in",
    html`<form method="post"><label>Email <input name="email" required></label><button>Log in</button></form>`,
  );
}

export function postPage({ id, title, body, comments }) {
  const comment = ({ id: commentId, author, body: text, _count }) => html`
    <li>
      <b>${author.name}</b>: <q>${text}</q> <output>${_count.votes}</output>
      <form method="post" action="/comments/${commentId}/upvote"><button>Upvote</button></form>
      <form method="post" action="/comments/${commentId}/delete"><button>Delete</button></form>
    </li>`;
  return page(
    title,
    html`<p>${body}</p>
    <form method="post" action="/posts/${id}/rename"><label>Title <input name="title" required></label><button>Rename</button></form>
    <ul>${comments.map(comment)}</ul>
    <form method="post" action="/posts/${id}/comments">
      <label>Name <input name="name" required></label>
      <label>Comment <textarea name="body" required></textarea></label>
      <button>Add comment</button>
    </form>`,
  );
}
