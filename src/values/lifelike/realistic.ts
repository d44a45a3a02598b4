import { BadBuilderError } from "../../errors.js";
import { type Column, hasDefault, type Model } from "../../schema/model.js";
import { getOrCreate } from "../../support/objects.js";
import { checkedOptions } from "../../support/options.js";
import { messageOf, show } from "../../support/words.js";
import { dateOf } from "../client-value.js";
import { readDate } from "../dates.js";
import { isUnfit } from "../limits.js";
import { BY_FIELD_NAME, type GeneralRule, type ValueRule } from "../rules.js";
import { type Faker, ownFaker } from "./faker.js";
import { personalColumns } from "./kinds.js";
import { type Maker, makerFor } from "./texts.js";
import { clockedColumns, lifelikeTime } from "./times.js";

interface RealisticOptions {
  /**
   * Spreads creation times from then until now, and fills a person's optional name and email.
   *
   * @example
   * realistic(faker, { since: "2 years ago" });
   */
  readonly since?: Date | string;
}

/**
 * Lifelike values by the names of kinds and fields, for a development database. It needs Faker 8 or later.
 *
 * @example
 * import { faker } from "@faker-js/faker";
 * createMother({ prisma, values: { ...realistic(faker), zip: { invent: () => "10115" } } });
 */
export function realistic(faker: Faker, options: RealisticOptions = {}): Readonly<Record<string, ValueRule>> {
  const own = ownFaker(faker);
  const fault = (message: string) => new BadBuilderError(`realistic(): ${message}`);
  const since = readSince(checkedOptions<RealisticOptions>(options, ["since"], fault).since, fault);
  const makers = new WeakMap<Column, Maker | null>();
  const fills = new WeakMap<Model, readonly Column[]>();
  const rule: GeneralRule = {
    invent(column, invention) {
      if (column.list) return undefined;
      const { row, mustDiffer } = invention;
      if (column.type === "DateTime") return row && !mustDiffer ? lifelikeTime(column, row, since) : undefined;
      const value = getOrCreate(makers, column, () => makerFor(column, own.faker, own.isEnglish) ?? null)?.(invention);
      return value === undefined || isUnfit(column, value) ? undefined : value;
    },
    fills:
      since === undefined
        ? undefined
        : (model) =>
            getOrCreate(fills, model, () => [
              ...clockedColumns(model),
              ...personalColumns(model).filter((column) => !hasDefault(column)),
            ]),
  };
  return { [BY_FIELD_NAME]: rule };
}

function readSince(since: unknown, fault: (message: string) => Error): number | undefined {
  if (since === undefined) return undefined;
  let time: Date | (() => Date);
  try {
    time = typeof since === "string" ? readDate(since.trim(), false) : dateOf(since);
  } catch (error) {
    throw fault(`since: ${messageOf(error)}`);
  }
  const start = +(typeof time === "function" ? time() : time);
  if (typeof since !== "number" && start <= Date.now()) return start;
  throw fault(`since is a time in the past, such as "2 years ago", not ${show(since)}.`);
}
