import type { Dialect } from "../../ports/dialect.js";
import { judgeWith } from "../shared/judge.js";
import { USUAL_TRAITS } from "../shared/traits.js";
import { MysqlCopier } from "./copies.js";
import { kindOf } from "./failures.js";
import { insertRaw } from "./inserts.js";
import { MysqlJournal } from "./journal.js";
import { readRules, TRIAL } from "./rules.js";
import { texts } from "./texts.js";

export const mysql: Dialect = {
  traits: { ...USUAL_TRAITS, textLength: 191, nameLength: 64, insertReturnsRows: false },
  kindOf,
  rules: { read: readRules, judge: judgeWith(TRIAL) },
  inserts: { raw: insertRaw },
  texts,
  journal: (db, settings) => new MysqlJournal(db, settings),
  copies: { scheme: /^(mysql|mariadb):\/\//, copier: (source, tools) => new MysqlCopier(source, tools) },
};
