import { createMother } from "../generated/mother/index.js";
import { prisma } from "../prisma/client.js";
import { admin } from "./admin.js";
import { comment } from "./comment.js";
import { post } from "./post.js";
import { user } from "./user.js";
import { vote } from "./vote.js";

export const mother = createMother({ prisma, builders: { user, admin, post, comment, vote } });
