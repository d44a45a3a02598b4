import { define } from "../generated/mother/index.js";

export const vote = define("Vote", {
  identifier: "{voter}'s {type} for {comment}",
  siblings: { voter: "user" },
});
