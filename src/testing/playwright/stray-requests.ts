import type { BrowserContext, TestInfo } from "@playwright/test";
import { leadsTo } from "./reroute.js";

/** Tells a failed test if its page asked for the configured address, where no worker's server is. */
export async function noticingStrays(
  context: BrowserContext,
  baseURL: string | undefined,
  test: TestInfo,
  run: () => Promise<void>,
): Promise<void> {
  let stray: string | undefined;
  const note = (address: string) => {
    const { protocol, hostname, port, origin, pathname } = new URL(address);
    const isConfigured =
      baseURL &&
      URL.canParse(baseURL) &&
      /^(http|ws):$/.test(protocol) &&
      leadsTo(baseURL, hostname, Number(port || 80));
    if (isConfigured) stray ??= origin + pathname;
  };
  context.on("request", (request) => note(request.url()));
  context.on("page", (page) => page.on("websocket", (socket) => note(socket.url())));
  await run();
  if (!stray || test.status === test.expectedStatus || test.status === "skipped") return;
  await test.attach("address", {
    contentType: "text/plain",
    body: `The page asked for the configured address, and this worker's server is on another port. If the address is built into the app, add keepBaseURL: true to the server option. It asked for ${stray}`,
  });
}
