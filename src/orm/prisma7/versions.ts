import { BadBuilderError } from "../../errors.js";

export function checkPrismaVersion(version: string | undefined): void {
  const [major = 0, minor = 0] = version?.split(".").map(Number) ?? [];
  // Prisma's own development builds are 0.0.0.
  if (major === 0 || (major === 5 && minor >= 20) || major === 6 || major === 7) return;
  throw new BadBuilderError(
    major > 7
      ? `Prisma ${version} has no command for this schema. Install @prisma/prisma7 beside it, or name a contract in prisma.config.ts.`
      : `prisma-mother works with Prisma 5.20 and later, and this project has ${version}. Upgrade prisma and @prisma/client.`,
  );
}
