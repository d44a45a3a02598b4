import { request } from "node:http";
import { json } from "node:stream/consumers";
import { StoryError } from "../../errors.js";
import { runProgram } from "../programs.js";
import type { Arrival } from "./hub.js";
import { type Admission, HUB_VARIABLE } from "./settings.js";

// The hub's own waits all have a limit, and it goes with the runner.

interface Answer<T> {
  readonly result: T;
  readonly error?: string;
}

/** A config is evaluated synchronously, so the worker waits for a program to make the call. */
export function enterHub(arrival: Arrival): Admission {
  return resultOf(JSON.parse(runProgram("playwright/enter-hub.js", arrival)));
}

export async function settleServer(slot: string): Promise<string> {
  return resultOf((await callHub("settle", JSON.stringify(slot))) as Answer<string>);
}

export function callHub(method: string, body: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    request(`${process.env[HUB_VARIABLE]}/${method}`, { method: "POST", agent: false }, (answer) =>
      resolve(json(answer)),
    )
      .on("error", reject)
      .end(body);
  });
}

function resultOf<T>({ result, error }: Answer<T>): T {
  if (error !== undefined) throw new StoryError(error);
  return result;
}
