import type { Member } from "../../changes/cast.js";
import type { Survey } from "../../changes/survey.js";
import type { Wording } from "../../changes/wording.js";
import { assertDefined, getOrCreate, groupBy } from "../../support/objects.js";
import { html, type Markup } from "./markup.js";

const MAX_ROWS = 60;
const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [220, 66, 96, 22];

interface Edge {
  readonly child: Member;
  readonly parent: Member;
  readonly field: string;
  readonly event: string;
}

/** The story's rows as boxes, each to the right of its parents. */
export function picture(survey: Survey, wording: Wording): Markup {
  const events = new Map(survey.changed.map(({ member, event }) => [member, event]));
  const shown = new Set<Member>();
  const add = (member: Member) => {
    if (shown.size >= MAX_ROWS || shown.has(member)) return;
    shown.add(member);
    for (const { parent } of edgesOf(member, survey)) add(parent);
  };
  [...events.keys(), ...survey.cast.members.values()].forEach(add);
  const edges = [...shown].flatMap((member) => edgesOf(member, survey)).filter(({ parent }) => shown.has(parent));
  const places = layOut([...shown], edges);
  const at = (member: Member) => assertDefined(places.get(member));
  const [width, height] = (["x", "y"] as const).map((axis) =>
    Math.max(0, ...[...places.values()].map((place) => place[axis])),
  );

  const lines = edges.map(({ child, parent, field, event }) => {
    const [from, to] = [at(child), at(parent)];
    const siblings = edges.filter((edge) => edge.child === child).sort((a, b) => at(a.parent).y - at(b.parent).y);
    const y =
      from.y +
      (HEIGHT * (siblings.findIndex((edge) => edge.field === field && edge.parent === parent) + 1)) /
        (siblings.length + 1);
    const [endX, endY] = [to.x + WIDTH, to.y + HEIGHT / 2];
    // A line that passes over other columns runs in the gap between their boxes.
    const lane = to.y + (from.y > to.y ? HEIGHT + GAP_Y / 2 : -GAP_Y / 2);
    const bend = (x: number, top: number, x2: number, top2: number) =>
      `C${(x + x2) / 2} ${top} ${(x + x2) / 2} ${top2} ${x2} ${top2}`;
    const path =
      from.x - endX > GAP_X
        ? `${bend(from.x, y, from.x - GAP_X, lane)} H${endX + GAP_X} ${bend(endX + GAP_X, lane, endX, endY)}`
        : bend(from.x, y, endX, endY);
    return html`<g class="${event}"><path d="M${from.x} ${y} ${path}" marker-end="url(#arrow)"/><text x="${from.x - 4}" y="${y - 3}">${field}</text></g>`;
  });
  const boxes = [...shown].map((member) => {
    const [subject, event] = [wording.subject(member), events.get(member)];
    const [kind, ...words] = subject.split(" ");
    return html`<foreignObject x="${at(member).x}" y="${at(member).y}" width="${WIDTH}" height="${HEIGHT}"><div class="row ${event}" title="${subject}"><small>${kind} <b>${event}</b></small>${words.join(" ")}</div></foreignObject>`;
  });
  const left = survey.cast.members.size - shown.size;
  return html`<div class="picture"><svg role="img" aria-label="The story's rows and their relations" width="${Number(width) + WIDTH + 2}" height="${Number(height) + HEIGHT + GAP_Y}">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><polygon points="0,0 8,4 0,8"/></marker>
${lines}${boxes}</svg></div>${left > 0 ? html`<p>${left} more rows are not drawn.</p>` : ""}`;
}

function edgesOf(child: Member, { cast }: Survey): Edge[] {
  const { model, row, before, links } = child;
  return [...model.relations.values()].flatMap((relation): Edge[] => {
    const edge = (parent: Member | undefined, event: string) =>
      parent ? [{ child, parent, field: relation.name, event }] : [];
    if (relation.from.length > 0) {
      const [now, earlier] = [cast.parent(relation, row), cast.parent(relation, before ?? row)];
      return now === earlier ? edge(now, "") : [...edge(now, "created"), ...edge(earlier, "deleted")];
    }
    const { added = [], removed = [] } = (relation.link?.side === "B" && links.get(relation)) || {};
    return [...added.flatMap((other) => edge(other, "created")), ...removed.flatMap((other) => edge(other, "deleted"))];
  });
}

function layOut(members: readonly Member[], edges: readonly Edge[]): Map<Member, { x: number; y: number }> {
  const parents = groupBy(edges, ({ child }) => child);
  const columns = new Map<Member, number>();
  const columnOf = (member: Member): number =>
    getOrCreate(columns, member, () => {
      // Rows may refer to each other in a circle.
      columns.set(member, 0);
      return Math.max(
        0,
        ...(parents.get(member) ?? []).map(({ parent }) => (parent === member ? 0 : columnOf(parent) + 1)),
      );
    });
  const places = new Map<Member, { x: number; y: number }>();
  for (const [column, some] of [...groupBy(members, columnOf)].sort(([one], [other]) => one - other)) {
    const height = (member: Member) =>
      Math.max(0, ...(parents.get(member) ?? []).map(({ parent }) => places.get(parent)?.y ?? 0));
    some.sort((one, other) => height(one) - height(other));
    for (const [index, member] of some.entries())
      places.set(member, { x: column * (WIDTH + GAP_X), y: GAP_Y + index * (HEIGHT + GAP_Y) });
  }
  return places;
}
