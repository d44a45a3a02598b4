import { escapedLiteral } from "./text.js";

const UNDOING = "prisma_mother.undoing";

/** The triggers' condition. Entering replica mode drops every cached plan, so calling them in an undo is slow. */
export const NOT_UNDOING = `current_setting('${UNDOING}', true) IS DISTINCT FROM 'on'`;
export const STOP_RECORDING = `SET LOCAL ${UNDOING} = 'on';`;

/** The SQL for the journal's parts, in the quoted schema `home`. */
export function namesIn(home: string, comparesTables: boolean) {
  const gate = `hashtext('prisma-mother'), hashtext(${escapedLiteral(home)})`;
  const story = `to_regclass(${escapedLiteral(`${home}._mother_story`)})`;
  return {
    home,
    turn: `${home}._mother_turn`,
    journal: `${home}._mother_journal`,
    snapshot: `${home}._mother_snapshot`,
    /** A sequence that holds the token, because a transaction sees its present value however old its snapshot is. */
    story,
    /** Null between stories, and after `prisma db push` has dropped the journal, when the app must still be able to write. */
    token: `nullif(pg_sequence_last_value(${story}), 0)::text`,
    /** Each writing transaction holds the gate to its end, so that none lies on both sides of a story's beginning or end. */
    passGate: `pg_advisory_xact_lock_shared(${gate})`,
    closeGate: `pg_advisory_xact_lock(${gate})`,
    /** A statement, which is left out where it has no table to compare. */
    compare: comparesTables ? `PERFORM ${home}._mother_compare();` : "",
  };
}

export type Names = ReturnType<typeof namesIn>;
