import { writeFileSync } from "node:fs";
import type { TestInfo } from "@playwright/test";
import { storyPage } from "../page/page.js";
import type { StoryReport } from "../report.js";

/** Playwright's terminal shows only this many characters of an attachment, from its start. */
const SHOWN = 300;

/** Adds what the story held and what the server said to a failed test's report. */
export async function attachFailure(test: TestInfo, report: StoryReport, output: string): Promise<void> {
  const { text, survey, changes = [] } = report;
  const attachFile = (name: string, content: string, contentType: string) => {
    writeFileSync(test.outputPath(name), content);
    test.attachments.push({ name, path: test.outputPath(name), contentType });
  };
  await test.attach("story", { body: text, contentType: "text/plain" });
  if (output) await test.attach("server", { body: endOf(output), contentType: "text/plain" });
  // They come last in the story's text, where the terminal has cut it off.
  if (text.length > SHOWN && changes.length > 0)
    await test.attach("changes", { body: changes.slice(0, 100).join("\n"), contentType: "text/plain" });
  if (output.length > SHOWN) attachFile("server.log", output, "text/plain");
  if (survey) attachFile("story.html", storyPage(test.title, survey), "text/html");
}

function endOf(output: string): string {
  return output.length > SHOWN ? `…${output.slice(1 - SHOWN)}` : output;
}
