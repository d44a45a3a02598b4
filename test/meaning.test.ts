import { isIP } from "node:net";
import { faker } from "@faker-js/faker";
import { realistic } from "prisma-mother";
import { expect, test } from "vitest";
import { onDatabases } from "./support/database.js";

onDatabases("migrated", (db) => {
  test("values mean what their fields' names say, and are the same on every run", async () => {
    const accounts = () => db.mother({ rewindIds: true }).story((story) => story.imagineMany("account", 3));
    const first = await accounts();
    for (const { expiresAt, currency, locale, timeZone, ipAddress, ...rest } of first) {
      expect([expiresAt > new Date(), isIP(ipAddress)]).toEqual([true, 4]);
      expect(new Intl.NumberFormat(locale, { style: "currency", currency }).format(1)).toBe("$1.00");
      expect(new Intl.DateTimeFormat(locale, { timeZone }).resolvedOptions().timeZone).toBe("UTC");
      expect(rest).toMatchObject({
        countryCode: "US",
        phone: expect.stringMatching(/^\+\d{11}$/),
        brandColor: expect.stringMatching(/^#[\da-f]{6}$/),
        mimeType: "text/plain",
        domain: expect.stringMatching(/^\w+\.example\.com$/),
        cron: "0 0 * * *",
        refreshToken: expect.stringMatching(/^\S+$/),
      });
    }
    const withoutIds = (rows) => rows.map(({ id: _, ...row }) => row);
    expect(withoutIds(await accounts())).toEqual(withoutIds(first));
  });

  test.each([{}, { startsAt: "in 3 days" }, { endsAt: "2001-01-01" }])(
    "an end comes after its start, given %j",
    async (given) => {
      const { startsAt, endsAt } = await db.mother().imagine("loan", given);
      expect(endsAt > startsAt).toBe(true);
    },
  );
});

onDatabases(
  "blog",
  (db) => {
    test("realistic gives lifelike, seeded values, below a child's name and other rules", async () => {
      const values = { ...realistic(faker), title: { invent: () => "Mine" } };
      const seed = () =>
        db.mother({ values }).story(async (story) => {
          const {
            title,
            body,
            author: { name, email },
          } = await story.imagine("post");
          return { title, body, name, email, named: (await story.spawnUser("Ann")).email };
        });
      const first = await seed();
      expect(first).toMatchObject({ title: "Mine", named: "ann@example.com" });
      expect([first.name, first.body]).toEqual([
        expect.stringMatching(/^(?!Example)\S+ \S+/),
        expect.not.stringContaining("Example"),
      ]);
      expect(first.email).toContain(first.name.split(" ")[0].toLowerCase());
      expect(await seed()).toEqual(first);
      expect(() => realistic({})).toThrow("takes a Faker instance");
    });
  },
  ["sqlite"],
);
