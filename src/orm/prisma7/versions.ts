import { BadBuilderError } from "../../errors.js";

export function checkPrismaVersion(version: string | undefined): void {
  const [major = 0, minor = 0] = version?.split(".").map(Number) ?? [];
  // Prisma's own development builds are 0.0.0.
  if (major === 0 || (major === 5 && minor >= 20) || major === 6 || major === 7) return;
  throw new BadBuilderError(
    `prisma-mother works with Prisma 5.20 to 7, and this project has ${version}. ` +
      (major > 7 ? "Prisma 8 has another client: stay on Prisma 7 to use it." : "Upgrade prisma and @prisma/client."),
  );
}
