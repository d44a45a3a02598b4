/** The blog's builders, for any provider's `define`. */
export function blogBuilders(define) {
  const user = define("User", {});
  return {
    user,
    admin: define("User", { parent: user, attributes: { role: "admin" } }),
    post: define("Post", {
      identifier: "Post about {subject}",
      attributes: { title: ({ slots }) => `Thoughts on ${slots.subject}` },
    }),
    comment: define("Comment", { identifier: "{author}'s Comment on {post}" }),
    vote: define("Vote", { identifier: "{voter}'s {type} for {comment}", siblings: { voter: "user" } }),
  };
}

export function blog(db, { builders, ...options } = {}) {
  return db.mother({ builders: { ...blogBuilders(db.define), ...builders }, ...options });
}

export const COMMENT = "Joe's Comment on Post about Birds";
