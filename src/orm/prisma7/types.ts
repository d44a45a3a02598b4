import type { Prisma } from "@prisma/client/extension";

declare module "../../types/results.js" {
  interface ClientTypes<Delegate, Given> {
    findArguments: Prisma.Args<Delegate, "findFirst">;
    createArguments: Prisma.Args<Delegate, "createMany">;
    row: Prisma.Result<Delegate, Given, "findFirstOrThrow">;
  }
}
