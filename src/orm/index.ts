import type { Dialect, OpenPorts } from "../ports/dialect.js";
import { bindPrisma7, type PrismaValues } from "./prisma7/index.js";
import { bindPrisma8, isPrisma8 } from "./prisma8/index.js";

export { explainedByPrisma } from "./prisma7/failures.js";

/** `data` and `client` come from the generated mother, which was written for one of these. */
export function bindClient(data: string, client: object, dialectOf: (provider: string) => Dialect): OpenPorts {
  return isPrisma8(client) ? bindPrisma8(data, dialectOf) : bindPrisma7(data, client as PrismaValues, dialectOf);
}
