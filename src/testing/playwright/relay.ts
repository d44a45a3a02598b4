import { once } from "node:events";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import { type AddressInfo, connect } from "node:net";
import type { Duplex } from "node:stream";

export const MAX_HEADERS = 2 ** 17;

/** Stands before a worker's app and knows which requests it is still working on, even those the browser gave up. */
export class Relay {
  target = { host: "127.0.0.1", port: 0 };
  /** Each answer that the app still owes, and who waits for it. */
  readonly #inFlight = new Map<Promise<unknown>, ServerResponse>();
  readonly #longPaths: readonly RegExp[];
  #isDraining = false;
  readonly #tunnels = new Set<Duplex>();
  readonly #server = createServer(
    { keepAliveTimeout: 0, requestTimeout: 0, maxHeaderSize: MAX_HEADERS },
    (incoming, outgoing) => this.#forward(incoming, outgoing),
  );

  /** `longRequests` are the paths whose answers nobody waits for. */
  constructor(longRequests: readonly string[] = []) {
    const escaped = (path: string) => path.replace(/\/$/, "").replace(/[\\^$.+()[\]{}|]/g, "\\$&");
    this.#longPaths = longRequests.map((path) => new RegExp(`^${escaped(path).replaceAll("*", "[^/?]*")}($|[/?])`));
  }

  async listen(host: string): Promise<number> {
    this.#server.on("upgrade", (incoming, socket, head) => this.#tunnel(incoming, socket, head));
    await once(this.#server.listen(0, host), "listening");
    return (this.#server.address() as AddressInfo).port;
  }

  /** The paths that the app hasn't answered yet. */
  get unanswered(): string[] {
    return [...new Set([...this.#inFlight.values()].map(({ req }) => String(req.url).replace(/\?.*/, "")))];
  }

  /** Cuts off the clients, and resolves when the app has answered all that reached it. */
  async drain(): Promise<void> {
    this.#isDraining = true;
    for (const outgoing of this.#inFlight.values()) turnAway(outgoing);
    await Promise.all(this.#inFlight.keys());
    this.#isDraining = false;
  }

  close(): void {
    this.#server.close();
    this.#server.closeAllConnections();
    for (const socket of this.#tunnels) socket.destroy();
  }

  #forward(incoming: IncomingMessage, outgoing: ServerResponse): void {
    if (this.#isDraining) {
      turnAway(outgoing);
      return;
    }
    const upstream = request({
      ...this.target,
      agent: false,
      method: incoming.method,
      path: incoming.url,
      headers: incoming.headers,
      maxHeaderSize: MAX_HEADERS,
    });
    const answered = new Promise<unknown>((resolve) => {
      upstream.on("close", () => resolve(undefined));
      upstream.on("error", (error) =>
        outgoing.headersSent
          ? outgoing.writableEnded || outgoing.destroy()
          : outgoing.writeHead(502).end(`The app didn't answer: ${error.message}`),
      );
      upstream.on("response", (response) => {
        const isEndless = response.headers["content-type"]?.startsWith("text/event-stream");
        const abandon = () => (isEndless ? upstream.destroy() : response.unpipe().resume());
        if (isEndless) resolve(undefined);
        response.on("error", () => outgoing.destroy());
        if (outgoing.destroyed || outgoing.writableEnded) return abandon();
        outgoing
          .writeHead(response.statusCode ?? 502, response.statusMessage, this.#headersOf(response, incoming))
          .flushHeaders();
        return response.pipe(outgoing).on("close", abandon);
      });
    });
    this.#inFlight.set(answered, outgoing);
    answered.then(() => this.#inFlight.delete(answered));
    const isLong = this.#longPaths.some((path) => path.test(incoming.url ?? ""));
    outgoing.on("close", () => (incoming.complete && !isLong) || upstream.destroy());
    incoming.pipe(upstream);
  }

  /** An app may build a redirect from the port that it listens on, which would lead the browser past the relay. */
  #headersOf({ rawHeaders }: IncomingMessage, { headers }: IncomingMessage): string[] {
    const own = new RegExp(`^http://(localhost|127\\.0\\.0\\.1|0\\.0\\.0\\.0|\\[::1?\\]):${this.target.port}(?!\\d)`);
    return rawHeaders.map((part, index) =>
      index % 2 && rawHeaders[index - 1]?.toLowerCase() === "location"
        ? part.replace(own, () => `http://${headers.host}`)
        : part,
    );
  }

  #tunnel({ method, url, rawHeaders }: IncomingMessage, socket: Duplex, head: Buffer): void {
    const upstream = connect(this.target);
    upstream.write(
      `${method} ${url} HTTP/1.1\r\n${rawHeaders.map((part, index) => part + (index % 2 ? "\r\n" : ": ")).join("")}\r\n`,
    );
    upstream.write(head);
    this.#tunnels.add(socket);
    socket.on("error", () => {}).on("close", () => this.#tunnels.delete(socket) && upstream.destroy());
    upstream.on("error", () => socket.destroy());
    socket.pipe(upstream).pipe(socket);
  }
}

/** With an answer where it can: a browser repeats a request whose connection was merely cut. */
function turnAway(outgoing: ServerResponse): void {
  if (outgoing.headersSent) outgoing.destroy();
  else outgoing.writeHead(503, { connection: "close" }).end("The test has ended.");
}
