import type { Dialect } from "../../ports/dialect.js";
import { NO_RULES } from "../../schema/rules.js";
import { USUAL_TRAITS } from "./traits.js";

/** MongoDB, which has no SQL, and so no journal and no copies. */
export const documents: Dialect = {
  traits: { ...USUAL_TRAITS, insertReturnsRows: false, holdsDocuments: true, lacksSavepoints: true },
  kindOf: () => undefined,
  rules: {
    // A unique index takes an absent field for a value, so only one row could go without.
    read: async () => (model) => ({
      ...NO_RULES,
      required: new Set(model.uniques.flatMap((unique) => (unique.length === 1 ? unique : []))),
    }),
  },
};
