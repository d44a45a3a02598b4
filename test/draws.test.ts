import { BadAttributesError, between, existing, many, maybe, oneOf, sequence } from "prisma-mother";
import { describe, expect, test } from "vitest";
import { failure, onDatabases, temporaryFolder } from "./support/database.js";

const column = (rows, field) => rows.map((row) => row[field]);
const distinct = (rows, field) => [...new Set(column(rows, field))].sort();
const share = (rows, isCounted) => rows.filter(isCounted).length / rows.length;

onDatabases("shop", (db) => {
  const shops = (options) => db.mother({ tenant: "shop", ...options });
  const seed = (text, mother = shops()) => mother.play(temporaryFolder({ "seed.yml": text }));

  describe("a draw", () => {
    test("of between includes both ends, in each type of number", async () => {
      const products = await shops().imagineMany("product", 200, {
        price: between("0.98", 1),
        weight: between(1, 2),
        stock: between(9007199254740993n, 9007199254740994n),
        details: { sizes: [between(1, 2)] },
      });
      expect([...new Set(column(products, "price").map(String))].sort()).toEqual(["0.98", "0.99", "1"]);
      expect(distinct(products, "stock")).toEqual([9007199254740993n, 9007199254740994n]);
      expect(products.every(({ weight }) => weight >= 1 && weight <= 2)).toBe(true);
      expect(distinct(products, "weight").length).toBeGreaterThan(100);
      expect(new Set(products.map(({ details }) => details.sizes[0]))).toEqual(new Set([1, 2]));
    });

    test("of between takes dates, also in words", async () => {
      const start = Date.now();
      const orders = await shops().imagineMany("order", 50, {
        paidAt: between("3 days ago", "now"),
        shippedAt: between(new Date("2024-01-01"), "2024-01-31"),
      });
      const days = orders.map(({ paidAt }) => Math.floor((start - paidAt) / 86_400_000));
      expect(new Set(days)).toEqual(new Set([0, 1, 2]));
      expect(orders.every(({ shippedAt }) => shippedAt.toJSON().startsWith("2024-01-"))).toBe(true);
    });

    test("keeps to its weights and chances, and one field's doesn't follow another's", async () => {
      const orders = await shops().imagineMany("order", 1000, {
        status: oneOf({ paid: 8, open: 2, refunded: 0 }),
        note: maybe(0.2),
        paidAt: maybe(0.5, between("2024-01-01", "2024-12-31")),
      });
      expect(distinct(orders, "status")).toEqual(["open", "paid"]);
      expect(share(orders, ({ status }) => status === "paid")).toBeCloseTo(0.8, 1);
      expect(share(orders, ({ note }) => note?.startsWith("Example Note"))).toBeCloseTo(0.2, 1);
      expect(share(orders, ({ paidAt, status }) => paidAt && status === "paid")).toBeCloseTo(0.4, 1);
    });

    test("works in builders, traits, fills, files and functions, and may hold a function", async () => {
      const order = db.define("Order", {
        transient: { size: 0 },
        attributes: { status: oneOf(["paid"]), note: ({ transient }) => oneOf([`size ${transient.size}`]) },
        traits: {
          counted: {
            note: maybe(
              1,
              sequence((n) => `No. ${n}`),
            ),
          },
        },
      });
      const mother = shops({
        builders: { order },
        files: { "products.yml": "DEFAULTS:\n  price: { $between: [7, 7] }" },
      });
      mother.fill("line", { quantity: between(4, 4) });
      expect(await mother.imagine("order", { size: between(3, 3) })).toMatchObject({ status: "paid", note: "size 3" });
      expect((await mother.imagine("order", {}, { traits: ["counted"] })).note).toBe("No. 1");
      const line = await mother.imagine("line");
      expect([line.quantity, Number(line.product.price)]).toEqual([4, 7]);
      expect((await mother.stub("order", { lines: many(2, { product: existing() }) })).lines).toHaveLength(2);
    });

    test("gives counts, and rows or identifiers for a relation", async () => {
      const mother = shops();
      const ann = await mother.spawnCustomer("Ann");
      const orders = await mother.imagineMany("order", between(40, 50), {
        customer: oneOf([ann, "Bo", null]),
        lines: oneOf({ 0: 1, 2: 1 }),
      });
      expect(orders.length).toBeGreaterThanOrEqual(40);
      expect(distinct(orders, "customerId")).toEqual([ann.id, (await mother.findCustomer("Bo")).id, null].sort());
      const counted = await db.prisma.order.findMany({ include: { _count: true } });
      expect(distinct(column(counted, "_count"), "lines")).toEqual([0, 2]);
    });

    test("is made again until a unique column has room, and is an error once it has none", async () => {
      const mother = shops();
      await mother.imagineMany("card", 10, { number: between(1, 20) });
      await shops().imagineMany("card", 10, { number: between(1, 20) });
      expect(distinct(await db.prisma.card.findMany(), "number")).toHaveLength(20);
      await expect(mother.imagine("card", { number: between(1, 20) })).rejects.toThrow(/refused.*\n(.*\n)*.*number/);
    });

    test("leaves a child a value that it could have given, and replaces any other", async () => {
      const mother = shops();
      await mother.spawnProduct("Tea", { weight: 5.55 });
      expect((await mother.spawnProduct("Tea", { weight: between(1, 9) })).weight).toBe(5.55);
      expect((await mother.spawnProduct("Tea", { weight: between(10, 20) })).weight).toBeGreaterThanOrEqual(10);
      for (const _ of [1, 2]) await shops().spawnShop("Acme", { products: between(3, 30) });
      const count = await db.prisma.product.count();
      await shops().spawnShop("Acme", { products: between(3, 30) });
      expect(await db.prisma.product.count()).toBe(count);
    });

    test("is the same for one randomSeed, however the rows are split into calls", async () => {
      const weights = (options, counts) =>
        shops(options).story(async (story) => {
          const rows = [];
          for (const count of counts)
            rows.push(...(await story.imagineMany("product", count, { weight: between(0, 99) })));
          return column(rows, "weight");
        });
      expect(await weights({}, [2, 3])).toEqual(await weights({ randomSeed: 0 }, [5]));
      expect(await weights({ randomSeed: 1 }, [5])).not.toEqual(await weights({}, [5]));
      expect(() => shops({ randomSeed: "1" })).toThrow("randomSeed is a whole number");
    });

    test.each([
      ["status", oneOf([]), "nothing to choose from"],
      ["status", oneOf({ paid: -1, open: 2 }), 'weight of "paid" is -1'],
      ["status", oneOf({ paid: 0 }), "all weights"],
      ["status", oneOf({ paid: 999, payed: 1 }), '"payed" is not a value of Status'],
      ["status", maybe(0.5), "is required"],
      ["note", maybe(10), "from 0 to 1"],
      ["note", between(1, 2), "Use oneOf()"],
      ["note", many(2), "holds none"],
      ["paidAt", maybe(0, between("now", "1 year ago")), "is reversed"],
      ["paidAt", between("soon", "later"), "is not a date"],
      ["lines", between(5, 1), "is reversed"],
      ["lines", many(between(-1, 2)), "from 0 up"],
      ["customer", existing(2), "takes no count"],
      ["customerId", existing(), "for a relation: customer"],
    ])("with bad arguments names its field: %s, %#", async (field, draw, text) => {
      const error = await failure(shops().imagine("order", { [field]: draw }));
      expect(error).toBeInstanceOf(BadAttributesError);
      expect(error.message).toContain(`Order.${field}: `);
      expect(error.message).toContain(text);
      expect(await db.counts()).toEqual({});
    });
  });

  describe("existing()", () => {
    test("picks within the tenant, breaks no unique key, and imagines only when it must", async () => {
      await shops().imagineMany("shop", 3, {
        products: 4,
        orders: many(20, { lines: many(between(1, 4), { product: existing() }) }),
      });
      const lines = await db.prisma.line.findMany({ include: { order: true, product: true } });
      expect(lines.filter(({ order, product }) => order.shopId !== product.shopId)).toEqual([]);
      expect([distinct(lines, "productId").length, await db.prisma.product.count()]).toEqual([12, 12]);

      const mother = shops();
      const { shopId } = lines[0].order;
      await mother.imagine("order", { shopId, lines: many(5, { product: existing() }) });
      expect(await db.prisma.product.count({ where: { shopId } })).toBe(5);
      expect((await mother.imagine("line", { product: existing() })).product.shopId).toBe(shopId);
      expect(distinct(await mother.imagineMany("order", 30, { shop: existing() }), "shopId")).toHaveLength(3);
    });

    test("gives a one-to-one relation each free row once", async () => {
      const mother = shops();
      await mother.imagineMany("customer", 4);
      await mother.imagine("card");
      await mother.imagineMany("card", 4, { customer: existing() });
      expect([await db.prisma.card.count(), await db.prisma.customer.count()]).toEqual([5, 5]);
    });

    test("gives a list different rows, counts those that it has, and takes none from another parent", async () => {
      const mother = shops();
      await mother.imagineMany("shop", 2, { tags: 5 });
      for (const count of [2, 2, 4]) await mother.spawnProduct("Tea", { tags: existing(count) });
      const { tags, shopId } = await mother.findProduct("Tea", { include: { tags: true } });
      expect([column(tags, "shopId"), await db.prisma.tag.count()]).toEqual([Array(4).fill(shopId), 10]);

      await mother.imagineMany("order", 3);
      await mother.imagineMany("customer", 2, { orders: existing(2) });
      const customers = await db.prisma.customer.findMany({ include: { _count: true } });
      expect([customers.map(({ _count }) => _count.orders), await db.prisma.order.count()]).toEqual([[2, 2], 4]);
    });

    test("reaches all of a table that is read in pages", { tags: "slow" }, async () => {
      const mother = shops();
      const ids = column(await mother.imagineMany("customer", 2500), "id");
      const orders = await mother.imagineMany("order", 3000, { customer: existing() });
      for (const [from, to] of [
        [0, 500],
        [1000, 1500],
        [2000, 2500],
      ])
        expect(share(orders, ({ customerId }) => customerId >= ids[from] && customerId <= ids[to - 1])).toBeCloseTo(
          0.2,
          1,
        );
    });
  });

  describe("a seed file", () => {
    const contents = async () =>
      (
        await db.prisma.order.findMany({
          orderBy: { id: "asc" },
          include: { lines: { include: { product: true }, orderBy: { id: "asc" } } },
        })
      ).map(({ status, note, lines }) => [
        status,
        note,
        lines.map(({ quantity, product }) => [quantity, product.name]),
      ]);

    test("gives what the same draws give in a call", async () => {
      const called = await shops().story(async (story) => {
        await story.imagineMany("shop", 2, {
          products: between(5, 9),
          orders: many(between(10, 20), {
            status: oneOf({ paid: 8, open: 2 }),
            note: maybe(0.5, oneOf(["Gift", "Rush"])),
            lines: many(2, { product: existing(), quantity: between(1, 3) }),
          }),
        });
        return contents();
      });
      await seed(`shops:
        $many: 2
        products: { $between: [5, 9] }
        orders:
          $many: { $between: [10, 20] }
          status: { $oneOf: { paid: 8, open: 2 } }
          note: { $maybe: [50%, { $oneOf: [Gift, Rush] }] }
          lines: { $many: 2, product: { $existing: 1 }, quantity: { $between: [1, 3] } }`);
      expect(called.length).toBeGreaterThan(19);
      expect(await contents()).toEqual(called);
    });

    test("keeps the signs as data in a Json column, and follows labels inside a draw", async () => {
      await seed(`products: [{ details: { $oneOf: [1, 2] } }]
orders: { $many: 20, customer: { $oneOf: [{ $ref: ann }, Bo] } }
customers: [{ $as: ann, email: ann@example.com }]`);
      expect((await db.prisma.product.findFirst()).details).toEqual({ $oneOf: [1, 2] });
      const customers = await db.prisma.customer.findMany({ where: { orders: { some: {} } } });
      expect([customers.length, await db.prisma.customer.count()]).toEqual([2, 2]);
    });

    test("reports each bad draw with its line, and never merges the rows of a count", async () => {
      const text =
        "orders:\n  $many: 2\n  lines: { $between: [4, 1] }\n  note: { $maybe: often }\n  status: { $oneOf: [] }";
      expect((await failure(seed(text))).message.split("\n")).toEqual([
        expect.stringMatching(/seed.yml:3:\d+: orders.lines: .* reversed/),
        expect.stringMatching(/seed.yml:4:\d+: orders.note: .* not "often"/),
        expect.stringMatching(/seed.yml:5:\d+: orders.status: .* nothing to choose/),
      ]);
      await expect(seed("shops: { $many: 2, slug: same }")).rejects.toThrow("The database refused");
    });

    test("makes long lists in steps, in the order and with the values of one call", { tags: "slow" }, async () => {
      const called = await shops().story(async (story) => {
        await story.spawnShop("Acme", {
          products: [2100, "Tea"],
          orders: many(900, { status: oneOf(["open", "paid"]), lines: many(between(0, 1), { product: "Tea" }) }),
        });
        return contents();
      });
      await seed(`shops:
        Acme:
          products: [{ $many: 2100 }, Tea]
          orders: { $many: 900, status: { $oneOf: [open, paid] }, lines: { $many: { $between: [0, 1] }, product: Tea } }`);
      expect(await contents()).toEqual(called);
      expect((await db.prisma.product.findFirst({ orderBy: { id: "desc" } })).name).toBe("Tea");
      expect(await db.prisma.product.count()).toBe(2101);
    });

    test("gives a hook its object with all of its lists", { tags: "slow" }, async () => {
      const seen = [];
      const afterCreate = async (_, { prisma }) => seen.push(await prisma.order.count());
      await seed("shops: [{ orders: 2100 }]", shops({ builders: { shop: db.define("Shop", { afterCreate }) } }));
      expect(seen).toEqual([2100]);
    });
  });

  test.each([
    (mother) => mother.imagineMany("shop", 1e9),
    (mother) => mother.imagineMany("shop", 2000, { orders: many(between(0, 2000), { lines: 2 }) }),
    (mother) => mother.spawnShop("Acme", { orders: () => 1e9 }),
  ])("a call for too many rows is refused at once: %#", async (call) => {
    const error = await failure(call(shops()));
    expect(error).toBeInstanceOf(BadAttributesError);
    expect(error.message).toMatch(/at most 1,000,000.*mother seed/);
    expect(await db.counts()).toEqual({});
  });
});

onDatabases("polls", (db) => {
  test("a pick agrees with the row's other parents", async () => {
    const mother = db.mother();
    await mother.imagineMany("poll", 4, { options: 3, participants: 3 });
    const poll = await db.prisma.poll.findFirst();
    await mother.imagineMany("vote", 3, { poll, option: existing(), participant: existing() });
    await mother.imagineMany("vote", 8, { option: existing(), participant: existing() });
    const votes = await db.prisma.vote.findMany({ include: { option: true, participant: true } });
    expect(
      votes.filter(({ pollId, option, participant }) => option.pollId !== pollId || participant.pollId !== pollId),
    ).toEqual([]);
    expect(distinct(votes, "pollId").length).toBeGreaterThan(1);
    expect([await db.prisma.poll.count(), await db.prisma.option.count()]).toEqual([4, 12]);
  });
});
