// Stand-ins for services that have no lasting transactions. Each is the pg adapter, refusing where the real one does.
import { PrismaPg } from "@prisma/adapter-pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { onDatabases } from "../support/database.js";

onDatabases(
  "tenants",
  (db) => {
    const clientWith = async (adapterName, changes = {}) => {
      const { PrismaClient } = await import(`${db.folder}/prisma/client.ts`);
      const connect = async () => Object.assign(await new PrismaPg({ connectionString: db.url }).connect(), changes);
      const client = new PrismaClient({ adapter: { provider: "postgres", adapterName, connect } });
      onTestFinished(() => client.$disconnect());
      return client;
    };
    const SERVICES = {
      Accelerate: async () => {
        const client = await clientWith("@prisma/adapter-pg");
        const { $transaction } = client;
        client.$transaction = function (work, options) {
          return options?.timeout > 15_000
            ? Promise.reject(new Error("At most 15 s"))
            : $transaction.call(this, work, options);
        };
        return client;
      },
      "Neon over HTTP": () =>
        clientWith("@prisma/adapter-neon", { startTransaction: () => Promise.reject(new Error("Not over HTTP")) }),
      // Prisma refuses by the adapter's name.
      D1: () => clientWith("@prisma/adapter-d1"),
    };

    describe.each(Object.entries(SERVICES))("%s", (_, open) => {
      test.each([true, false])("rows are made, linked and updated, with sql: %s", async (sql) => {
        const mother = db.mother({ prisma: await open(), sql });
        expect(new Set((await mother.imagineMany("task", 3)).map(({ id }) => id)).size).toBe(3);
        await mother.spawnTask("Fix", { labels: ["Bug", "Idea"] });
        const task = await mother.spawnTask("Fix", { project: "Web" }, { include: { labels: true, project: true } });
        expect([task.labels.length, task.project.name]).toEqual([2, "Web"]);
      });

      test("a failed call deletes the rows that it has made", async () => {
        const task = db.define("Task", { afterCreate: () => Promise.reject(new Error("No tasks")) });
        const mother = db.mother({ prisma: await open(), builders: { task } });
        await expect(mother.imagine("task", { labels: 2 })).rejects.toThrow("No tasks");
        await expect(mother.spawn({ users: { Ann: { email: "a" }, Bo: { email: "a" } }, org: "Acme" })).rejects.toThrow(
          /email/,
        );
        expect(await db.counts()).toEqual({});
      });

      test.each(["journal", "transaction"])("a story under the %s says what it needs", async (rollback) => {
        const mother = db.mother({ prisma: await open(), rollback });
        await expect(mother.story(() => {})).rejects.toThrow(
          "Give createMother a client that connects to the database directly",
        );
      });
    });
  },
  ["postgresql"],
);
