import { once } from "node:events";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { type Duplex, pipeline } from "node:stream";
import { MAX_HEADERS } from "./relay.js";
import { leadsTo } from "./reroute.js";

/** A worker's HTTP proxy. It leads the configured address to that worker's relay, and any other where it says. */
export class BaseProxy {
  readonly #tunnels = new Set<Duplex>();
  readonly #server = createServer(
    { keepAliveTimeout: 0, requestTimeout: 0, maxHeaderSize: MAX_HEADERS },
    (incoming, outgoing) => this.#forward(incoming, outgoing),
  ).on("connect", (incoming, socket, head) => this.#tunnel(incoming, socket, head));

  constructor(
    private readonly origin: string,
    private readonly relayPort: number,
  ) {}

  async listen(): Promise<string> {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  close(): void {
    this.#server.close().closeAllConnections();
    for (const socket of this.#tunnels) socket.destroy();
  }

  #targetOf(url: string): { host: string; port: number } | undefined {
    if (!url.startsWith("http://") || !URL.canParse(url)) return undefined;
    const { hostname, port } = new URL(url);
    const asked = { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port || 80) };
    return leadsTo(this.origin, asked.host, asked.port) ? { host: "127.0.0.1", port: this.relayPort } : asked;
  }

  #forward(incoming: IncomingMessage, outgoing: ServerResponse): void {
    const { url = "", method, headers } = incoming;
    const target = this.#targetOf(url);
    if (!target) return void outgoing.writeHead(400).end();
    const { "proxy-connection": _, ...own } = headers;
    const path = url.replace(/^http:\/\/[^/?]*\/?/, "/");
    const upstream = request({ ...target, agent: false, method, path, headers: own, maxHeaderSize: MAX_HEADERS });
    // As without a proxy, a host that is down gives the page a network error and no status.
    upstream.on("error", () => outgoing.destroy());
    upstream.on("response", (response) => {
      outgoing.writeHead(response.statusCode ?? 502, response.statusMessage, response.rawHeaders).flushHeaders();
      pipeline(response, outgoing, () => {});
    });
    outgoing.on("close", () => upstream.destroy());
    incoming.pipe(upstream);
  }

  #tunnel({ url }: IncomingMessage, socket: Duplex, head: Buffer): void {
    const target = this.#targetOf(`http://${url}`);
    if (!target) return void socket.destroy();
    const upstream = connect(target, () => {
      socket.write("HTTP/1.1 200 Connection established\r\n\r\n");
      upstream.write(head);
      socket.pipe(upstream).pipe(socket);
    });
    this.#tunnels.add(socket);
    socket.on("error", () => {}).on("close", () => this.#tunnels.delete(socket) && upstream.destroy());
    upstream.on("error", () => socket.destroy());
  }
}
