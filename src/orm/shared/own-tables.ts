/** Prisma's records of its migrations. Two versions may share a database, so each client leaves those of all alone. */
export const OWN_TABLES = ["*_prisma_migrations", "prisma_contract.*", "_prisma.*"];
