// Drops the copies of the run on its standard input, for a process that is exiting.
import { json } from "node:stream/consumers";
import { endRun, type Run } from "../copies/run.js";
import { messageOf, notice } from "../support/words.js";

json(process.stdin)
  .then((run) => endRun(run as Run))
  .catch((error) => notice(messageOf(error)));
