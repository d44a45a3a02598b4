import { define } from "../generated/mother/index.js";

export const post = define("Post", {
  identifier: "Post about {subject}",
  attributes: { title: ({ slots }) => `Thoughts on ${slots.subject}` },
  traits: { draft: { published: false } },
});
