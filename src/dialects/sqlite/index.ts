import type { Dialect } from "../../ports/dialect.js";
import { judgeWith } from "../shared/judge.js";
import { USUAL_TRAITS } from "../shared/traits.js";
import { SqliteCopier } from "./copies.js";
import { kindOf } from "./failures.js";
import { insertRaw } from "./inserts.js";
import { SqliteJournal } from "./journal.js";
import { readRules, TRIAL } from "./rules.js";
import { texts } from "./texts.js";

export const sqlite: Dialect = {
  traits: {
    ...USUAL_TRAITS,
    // Its integers all have 64 bits, of which a JavaScript number holds 53.
    integerBits: 54,
    nameLength: Number.POSITIVE_INFINITY,
    maxParameters: 900,
    keepsDecimalsAsFloats: true,
    hasOneConnection: true,
  },
  kindOf,
  rules: { read: readRules, judge: judgeWith(TRIAL) },
  inserts: { raw: insertRaw },
  texts,
  journal: (db, settings) => new SqliteJournal(db, settings),
  copies: { scheme: /^file:/, copier: (source, tools) => new SqliteCopier(source, tools) },
};
