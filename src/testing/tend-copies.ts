// A program: refreshes a worker's copy, or else drops all copies of the run on its standard input.
import { json } from "node:stream/consumers";
import { endRun, type Run, refreshWorkerCopy } from "../copies/run.js";
import { messageOf } from "../support/words.js";

(json(process.stdin) as Promise<{ run: Run; worker?: string }>)
  .then(({ run, worker }) => (worker ? refreshWorkerCopy(run, worker) : endRun(run)))
  .catch((error) => {
    process.stderr.write(messageOf(error));
    process.exitCode = 1;
  });
