import { define } from "../generated/mother/index.js";

export const user = define("User", {
  traits: { newcomer: { joinedAt: () => new Date() } },
  decorate: ({ name }) => ({ firstName: name.split(" ")[0] }),
});
