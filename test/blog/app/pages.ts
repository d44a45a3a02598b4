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

const STYLE = new Markup(`<style>
  body { font: 15px/1.5 system-ui, sans-serif; color: #1f2328; max-width: 36em; margin: 1.5em auto; padding: 0 1em }
  h1 { font-size: 1.5em } a { color: #0969da; text-decoration: none } small { display: block; color: #656d76 }
  ul { list-style: none; padding: 0 } li { padding: 0.5em 0; border-top: 1px solid #d8dee4 } li form { display: inline }
  output { display: inline-block; min-width: 2em } output::before { content: "▲ " / "" } q { display: block }
</style>`);

const day = (date) => date.toLocaleDateString("en-GB", { dateStyle: "long" });

function page(title, body) {
  return html`<!doctype html><html lang="en"><meta charset="utf-8"><title>${title}</title>${STYLE}<h1>${title}</h1>${body}</html>`
    .text;
}

export function listPage(posts, user) {
  return page(
    "Blog",
    html`<header>${user ? html`Logged in as ${user.name}` : html`<a href="/login">Log in</a>`}</header>
    <ul>${posts.map(
      ({ id, title, author, createdAt, _count }) =>
        html`<li><a href="/posts/${id}">${title}</a> by ${author.name}<small>${day(createdAt)} · comments: ${_count.comments}</small></li>`,
    )}</ul>`,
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
