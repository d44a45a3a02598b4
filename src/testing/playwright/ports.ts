import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { StoryError } from "../../errors.js";

const given = new Set<number>();

/** It is used only later, so it lies below the range from which the system gives any connection a port meanwhile. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 200; tries++) {
    const port = randomInt(20_000, 32_000);
    if (given.size === given.add(port).size) continue;
    const probe = createServer().listen(port, "127.0.0.1");
    const isFree = await once(probe, "listening").then(Boolean, () => false);
    if (isFree) return once(probe.close(), "close").then(() => port);
  }
  throw new StoryError("No port between 20000 and 32000 is free on 127.0.0.1. Stop the servers of earlier runs.");
}
