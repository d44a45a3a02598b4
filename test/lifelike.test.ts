import { faker, fakerDE } from "@faker-js/faker";
import { between, existing, many, maybe, realistic } from "prisma-mother";
import { expect, test } from "vitest";
import { onDatabases } from "./support/database.js";

const YEAR = 365 * 86_400_000;
const isRising = (times) => times.filter(Boolean).every((time, index, all) => index === 0 || all[index - 1] <= time);

onDatabases("shop", (db) => {
  const lifelike = (options, more) => db.mother({ tenant: "shop", values: realistic(faker, options), ...more });

  test("with since, times are spread, and no row is older than its parents or its events", async () => {
    const start = Date.now();
    const mother = lifelike({ since: "2 years ago" });
    await mother.imagineMany("customer", 40);
    await mother.imagineMany("shop", 3, {
      products: 5,
      orders: many(30, {
        customer: existing(),
        paidAt: maybe(0.8),
        shippedAt: maybe(0.5),
        lines: many(1, { product: existing(), refunds: 1 }),
      }),
    });
    const { id: lineId } = await db.prisma.line.findFirst({ orderBy: { order: { createdAt: "desc" } } });
    await lifelike({ since: "2 years ago" }).imagineMany("refund", 5, { lineId });

    const line = { include: { product: true, order: { include: { shop: true, customer: true } } } };
    const refunds = await db.prisma.refund.findMany({ include: { line } });
    const lives = refunds.flatMap(({ createdAt, line: { product, order } }) => [
      [
        start - 2.01 * YEAR,
        order.shop.createdAt,
        order.createdAt,
        order.paidAt,
        order.shippedAt,
        order.updatedAt,
        Date.now(),
      ],
      [order.customer.createdAt, order.createdAt, createdAt, Date.now()],
      [order.shop.createdAt, product.createdAt, createdAt],
    ]);
    expect([lives.length, lives.filter((times) => !isRising(times))]).toEqual([285, []]);
    const customers = await db.prisma.customer.findMany();
    expect(
      new Set(customers.map(({ createdAt }) => Math.floor((start - createdAt) / (YEAR / 2)))).size,
    ).toBeGreaterThan(3);
  });

  test("a time that is given moves the invented ones around it", async () => {
    const mother = lifelike({ since: "1 year ago" });
    const order = await mother.imagine("order", { createdAt: "2020-05-01", paidAt: maybe(1) });
    expect(isRising([order.shop.createdAt, order.createdAt, order.paidAt, Date.now()])).toBe(true);
    const paid = await mother.imagineMany("order", 20, { paidAt: between("6 months ago", "5 months ago") });
    expect(paid.filter(({ createdAt, paidAt }) => createdAt > paidAt)).toEqual([]);
  });

  test("without since, an event lies between its row's creation and now", async () => {
    const mother = lifelike();
    const orders = [
      await mother.imagine("order", ["paidAt"]),
      ...(await mother.imagineMany("order", 100, ["paidAt"])),
      ...(await mother.imagineMany("order", 100, ["paidAt"])),
      await mother.imagine("order", { createdAt: "3 days ago", paidAt: maybe(1) }),
    ];
    expect(orders.filter(({ createdAt, paidAt }) => !paidAt || !isRising([createdAt, paidAt, Date.now()]))).toEqual([]);
    expect(await mother.imagine("customer")).toMatchObject({ name: null, email: null });
  });

  test("a person's name and email agree, a company's slug follows its name, and addresses are reserved", async () => {
    const mother = lifelike({ since: "1 year ago" });
    const letters = (text) => text.toLowerCase().replace(/@.*|[^a-z]/g, "");
    const people = [
      ...(await mother.imagineMany("customer", 150)),
      await mother.imagine("customer", { name: "Ida Berg" }),
    ];
    expect(
      people.filter(({ name, email }) => letters(name) !== letters(email) || !email.endsWith("@example.com")),
    ).toEqual([]);
    expect(await mother.spawnCustomer("Ann")).toMatchObject({ name: "Ann", email: "ann@example.com" });

    const shop = await mother.imagine("shop", ["website"]);
    expect(letters(shop.slug)).toBe(letters(shop.name));
    for (const url of [shop.website, (await mother.imagine("refund")).callbackUrl])
      expect(new URL(url).hostname).toMatch(/^[\w-]+\.example\.com$/);
    expect((await mother.imagine("domain")).slug).toMatch(/^[\w-]+\.example\.com$/);
    const { adjective } = faker.definitions.commerce.product_name;
    expect(adjective).toContain((await mother.imagine("product")).name.split(" ")[0]);
    expect(adjective).not.toContain(shop.name.split(" ")[0]);
  });

  test("the values follow randomSeed and the Faker's locale, and the caller's Faker is left alone", async () => {
    const names = (mother) =>
      mother.story(async (story) => (await story.imagineMany("customer", 3)).map(({ id, ...values }) => values));
    const since = { since: "1 year ago" };
    faker.seed(5);
    const expected = faker.string.uuid();
    faker.seed(5);
    const first = await names(lifelike(since));
    expect(faker.string.uuid()).toBe(expected);
    expect((await names(lifelike(since))).map(({ email }) => email)).toEqual(first.map(({ email }) => email));
    expect((await names(lifelike(since, { randomSeed: 1 })))[0].name).not.toBe(first[0].name);
    const [{ name }] = await names(db.mother({ values: realistic(fakerDE, since) }));
    expect(fakerDE.definitions.person.last_name.generic).toContain(name.split(" ").at(-1));
  });
});

test("realistic says what is wrong with its arguments", () => {
  expect(() => realistic({ seed() {}, name: {} })).toThrow("needs Faker 8 or later");
  expect(() => realistic(faker, { since: "tomorrow" })).toThrow("since is a time in the past");
  expect(() => realistic(faker, { since: "ages" })).toThrow('since: "ages" is not a date');
  expect(() => realistic(faker, { from: "2020-01-01" })).toThrow("from");
});
