import { on } from "node:events";
import { loadProject } from "./client.js";

const [folder, url, source, argument] = process.argv.slice(2);
const messages = on(process, "message");
const project = await loadProject(folder, url, { log: [{ emit: "event", level: "query" }] });
const work = new Function(`return ${source}`)();
await work(
  {
    ...project,
    say: (message) => new Promise((sent) => process.send(message, sent)),
    hear: async () => (await messages.next()).value[0],
  },
  JSON.parse(argument),
);
await project.prisma.$disconnect();
process.exit(0);
