import { define } from "../generated/mother/index.js";

export const comment = define("Comment", { identifier: "{author}'s Comment on {post}" });
