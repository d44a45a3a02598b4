// A program: passes its input on to the hub, and prints the answer.
import { text } from "node:stream/consumers";
import { callHub } from "./hub-client.js";

text(process.stdin)
  .then((body) => callHub("enter", body))
  .then((answer) => process.stdout.write(JSON.stringify(answer)));
