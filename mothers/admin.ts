import { define } from "../generated/mother/index.js";
import { user } from "./user.js";

export const admin = define("User", { parent: user, attributes: { role: "admin" } });
