import { faker } from "@faker-js/faker";
import { realistic } from "prisma-mother";
import { createMother } from "../../generated/mother/index.js";
import { prisma } from "../client.js";

export const mother = createMother({ prisma, values: realistic(faker, { since: "2 years ago" }) });
