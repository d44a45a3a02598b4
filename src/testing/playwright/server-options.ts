import { StoryError } from "../../errors.js";
import { show } from "../../support/words.js";
import { mainBaseURL } from "./addresses.js";
import type { Config, WorkerOptions } from "./settings.js";

export function checkServerOptions(config: Config, options: WorkerOptions): void {
  const { server, variable = "DATABASE_URL" } = options;
  const misplaced = ["keepBaseURL", "ports", "longRequests"].find((name) => name in options);
  if (misplaced) throw new StoryError(`${misplaced} is an option of the server. Move it into server: { … }.`);
  const { keepBaseURL = false, ports = [], longRequests = [] } = server ?? {};
  if (!isListOf(ports, /^[A-Za-z_]\w*$/))
    throw new StoryError(`server.ports is a list of variables' names, such as ["SMTP_PORT"], not ${show(ports)}.`);
  const taken = ports.find((name) => name === "PORT" || name === variable);
  if (taken) throw new StoryError(`Each worker's server has its own ${taken} anyway. Remove it from server.ports.`);
  if (!isListOf(longRequests, /^\/[^?]*$/))
    throw new StoryError(
      `server.longRequests is a list of paths without a query, such as ["/api/poll"], not ${show(longRequests)}.`,
    );
  if (typeof keepBaseURL !== "boolean")
    throw new StoryError(`server.keepBaseURL is true or false, not ${show(keepBaseURL)}.`);
  if (!keepBaseURL) return;
  const baseURL = mainBaseURL(config);
  if (!baseURL?.startsWith("http://") || !URL.canParse(baseURL))
    throw new StoryError(
      `server.keepBaseURL needs a use.baseURL that begins with http://, and the config has ${baseURL ? show(baseURL) : "none"}. Set it to the address that the app was built with.`,
    );
  if ([config, ...(config.projects ?? [])].some(({ use }) => use?.proxy))
    throw new StoryError("server.keepBaseURL sends the browser through a proxy of its own. Remove use.proxy.");
}

function isListOf(value: unknown, pattern: RegExp): boolean {
  return Array.isArray(value) && value.every((item) => typeof item === "string" && pattern.test(item));
}
