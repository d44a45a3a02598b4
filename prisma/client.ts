import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaClient } from "../generated/prisma/client.js";

const url = process.env.DATABASE_URL ?? "file:./prisma/dev.db";

export const prisma = new PrismaClient({ adapter: new PrismaLibSql({ url }) });
