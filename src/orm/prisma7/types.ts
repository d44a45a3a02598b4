// biome-ignore lint/suspicious/noTsIgnore: it has to reach the declarations, which a project without this package reads too
/** @ts-ignore */
import type { Prisma } from "@prisma/client/extension";

declare module "../../types/results.js" {
  interface ClientTypes<Delegate, Given> {
    anyClient: { readonly $queryRawUnsafe: unknown };
    findArguments: Prisma.Args<Delegate, "findFirst">;
    createArguments: Prisma.Args<Delegate, "createMany">;
    row: Prisma.Result<Delegate, Given, "findFirstOrThrow">;
  }
}
