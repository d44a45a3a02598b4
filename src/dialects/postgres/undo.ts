import { TURN_LOST } from "../shared/journal.js";
import type { Names } from "./parts/names.js";
import { escapedLiteral } from "./parts/text.js";

/**
 * Gets the locks, and has the rows restored. A write that waits at the gate may hold a lock that the undo needs, and
 * PostgreSQL would end that deadlock by failing the app. So the undo gives way long before, and tries again with the
 * tables locked first: briefly, and then for as long as the caller allows.
 */
export function undoBody({ home, turn, journal, closeGate, compare }: Names): string {
  return `
DECLARE
  is_patient boolean;
  locked text;
  problems json := '[]';
BEGIN
  SET LOCAL synchronous_commit = off;
  FOR attempt IN 1..3 LOOP
    BEGIN
      is_patient := attempt <> 2;
      IF attempt = 2 THEN SET LOCAL lock_timeout = 500; END IF;
      IF attempt > 1 THEN
        FOR locked IN SELECT tgrelid::regclass FROM pg_trigger WHERE tgname = '_mother_truncate' AND tgfoid = to_regproc(${escapedLiteral(`${home}._mother_record`)})
          AND has_table_privilege(tgrelid, 'UPDATE, DELETE, TRUNCATE')
        LOOP EXECUTE format('LOCK TABLE ONLY %s IN EXCLUSIVE MODE', locked); END LOOP;
      END IF;
      PERFORM ${closeGate};
      IF attempt = 1 THEN SET LOCAL lock_timeout = 50; is_patient := false; END IF;

      ${compare}
      IF EXISTS (SELECT FROM ${journal} WHERE token = story AND id > mark) THEN
        problems := ${home}._mother_restore(story, mark);
        DELETE FROM ${journal} WHERE token = story AND id > mark;
      END IF;
      -- Last, because no rollback would give the sequence its token back. An inner story writes the row too, for TRUNCATE to see.
      UPDATE ${turn} SET token = CASE WHEN NOT ends_turn THEN story END WHERE id = 1 AND token = story;
      IF NOT FOUND THEN RAISE EXCEPTION '${TURN_LOST}'; END IF;
      RETURN problems;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      IF is_patient THEN RAISE; END IF;
    END;
  END LOOP;
END`;
}
