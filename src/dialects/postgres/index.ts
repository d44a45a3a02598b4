import type { Dialect } from "../../ports/dialect.js";
import { judgeWith } from "../shared/judge.js";
import { USUAL_TRAITS } from "../shared/traits.js";
import { PostgresCopier } from "./copies.js";
import { kindOf } from "./failures.js";
import { advanceCounter, insertRaw } from "./inserts.js";
import { PostgresJournal } from "./journal.js";
import { readRules, TRIAL } from "./rules.js";
import { texts } from "./texts.js";

export const postgres: Dialect = {
  traits: USUAL_TRAITS,
  kindOf,
  rules: { read: readRules, judge: judgeWith(TRIAL) },
  inserts: { raw: insertRaw, advanceCounter },
  texts,
  journal: (db, settings) => new PostgresJournal(db, settings),
  copies: { scheme: /^postgres(ql)?:\/\//, copier: (source, tools) => new PostgresCopier(source, tools) },
};
