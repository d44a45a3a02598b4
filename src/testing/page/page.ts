import { linesOf } from "../../changes/list.js";
import type { Survey } from "../../changes/survey.js";
import { Wording } from "../../changes/wording.js";
import { html, Markup } from "./markup.js";
import { picture } from "./picture.js";

const MAX_CHANGES = 500;

const STYLE = new Markup(`
:root { color-scheme: light dark; --line: #8b949e; --created: #1a8a3c; --updated: #b97a00; --deleted: #d9363e }
body { font: 14px/1.4 system-ui, sans-serif; margin: 24px }
h1 { font-size: 20px } h2 { font-size: 16px; margin: 20px 0 8px }
.created { --line: var(--created) } .updated { --line: var(--updated) } .deleted { --line: var(--deleted) }
.picture { overflow-x: auto }
.row { box-sizing: border-box; height: 100%; padding: 4px 8px; overflow: hidden; overflow-wrap: anywhere; font-size: 13px;
  border: 2px solid var(--line); border-radius: 6px; background: color-mix(in srgb, var(--line) 10%, Canvas) }
.row.deleted { border-style: dashed }
small { display: flex; justify-content: space-between } b { color: var(--line) }
path { fill: none; stroke: var(--line); stroke-width: 1.5 } .deleted path { stroke-dasharray: 4 3 } polygon { fill: #8b949e }
text { font-size: 11px; text-anchor: end; fill: CanvasText; stroke: Canvas; stroke-width: 3px; paint-order: stroke }
table { border-collapse: collapse } tbody { border-top: 1px solid #8b949e66 }
th, td { padding: 4px 16px 4px 0; text-align: left; vertical-align: top; max-width: 420px; overflow-wrap: anywhere }`);

/** A page that needs no other file and runs no script: the story's rows as a picture, and its changes as a table. */
export function storyPage(title: string, survey: Survey): string {
  const wording = new Wording(survey.cast, survey.names, false, survey.filter.isIgnored);
  const lines = linesOf(survey, false);
  const groups = lines.slice(0, MAX_CHANGES).map(({ member, event, fields }) => {
    const values = event === "updated" ? [] : wording.values(member, member.row);
    const [first, ...rest] = [
      ...values.map(({ field, after }) => (event === "deleted" ? { field, before: after } : { field, after })),
      ...wording.differences(member, fields).map(({ links, ...text }) => (links ? { ...text, after: links } : text)),
    ].map(
      (text) =>
        html`<td>${text.field}</td><td>${"before" in text ? text.before : ""}</td><td>${"after" in text ? text.after : ""}</td>`,
    );
    const span = rest.length + 1;
    return html`<tbody class="${event}"><tr><td rowspan="${span}"><b>${event}</b></td><td rowspan="${span}">${wording.subject(member)}</td>${first}</tr>${rest.map((cells) => html`<tr>${cells}</tr>`)}</tbody>`;
  });
  const table = html`<table><thead><tr><th>Event</th><th>Row</th><th>Field</th><th>Before</th><th>After</th></tr></thead>${groups}</table>`;
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1>
<h2>The story's rows</h2>${survey.cast.members.size > 0 ? picture(survey, wording) : html`<p>None.</p>`}
<h2>What the app changed</h2>${lines.length > 0 ? table : html`<p>Nothing.</p>`}
${lines.length > MAX_CHANGES ? html`<p>${lines.length - MAX_CHANGES} more changes are not listed.</p>` : ""}</html>`
    .text;
}
