import { Socket } from "node:net";
import type { Route } from "./settings.js";

const LOOPBACK = /^(localhost|.+\.localhost|127\.0\.0\.1|0\.0\.0\.0|::1?)$/;

/** Whether a connection is meant for the configured address: by that name, a subdomain, or another name for loopback. */
export function leadsTo(origin: string, host: string, port: number): boolean {
  const url = new URL(origin);
  const [own = "", asked = ""] = [url.hostname, host].map((name) => name.toLowerCase().replace(/^\[|\]$/g, ""));
  const isSameHost = `.${asked}`.endsWith(`.${own}`) || (LOOPBACK.test(own) && LOOPBACK.test(asked));
  return isSameHost && port === Number(url.port || 80);
}

/** Leads this process's connections to the configured address to its worker's server. Every HTTP client ends up here. */
export function reroute({ origin, relayPort }: Route): void {
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]) {
    // `net.connect` passes on one list, whose first item is the options.
    const list: unknown[] = Array.isArray(args[0]) ? args[0] : args;
    const [first, second] = list;
    const isObject = typeof first === "object" && first !== null;
    const options: { host?: unknown; port?: unknown } = isObject ? first : { port: first, host: second };
    if (leadsTo(origin, typeof options.host === "string" ? options.host : "localhost", Number(options.port))) {
      const target = { ...options, host: "127.0.0.1", port: relayPort, family: 4 };
      list.splice(0, !isObject && typeof second === "string" ? 2 : 1, target);
    }
    return Reflect.apply(connect, this, args);
  };
}
