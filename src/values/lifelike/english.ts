import { getOrCreate } from "../../support/objects.js";
import { anyOf, type Random } from "../../support/random.js";
import { upperFirst } from "../../support/words.js";

// Faker's prose is Latin, which nobody believes.

const listed = (text: string) => text.split(/\s*\|\s*/);

const WORDS: Readonly<Record<string, readonly string[]>> = {
  topic: listed(`remote work | onboarding | code review | pricing | customer support | hiring | weekly planning
    | accessibility | documentation | release notes | user research | team rituals | budgeting | product photos
    | email newsletters | inventory | data backups | design systems | public speaking | time tracking | mentoring
    | search | invoicing | returns | community events | analytics | translations | password resets | shipping costs`),
  span: listed("a week | a month | six weeks | three months | half a year | a year | two years"),
  few: listed("three | four | five | six | seven | ten"),
  who: listed("our team | a customer | a colleague | our newest hire | a reader | the support desk"),
  good: listed("simpler | faster | cheaper | calmer | clearer | more reliable"),
};

const TEMPLATES = {
  title: listed(`What {span} of {topic} taught us | {few} lessons from {topic} | How we made {topic} {good}
    | A beginner's guide to {topic} | Rethinking {topic} | Why we changed our approach to {topic}
    | {few} mistakes to avoid in {topic} | Notes on {topic} | The hidden cost of {topic} | A checklist for {topic}
    | {topic}, {span} later | Getting started with {topic} | Where {topic} meets {topic} | {topic} on a small budget`),
  opening: listed(`We spent {span} on {topic}, and this is where it stands. | It began when {who} asked about {topic}.
    | For {span}, {topic} was the job that nobody wanted. | There is a lot of advice on {topic}, and little of it fit us.
    | {who} pointed out that {topic} could be much {good}.`),
  middle:
    listed(`The first attempt was too complicated, so we started again. | We kept {few} ideas and dropped the rest.
    | Writing each step down showed us where the time went. | A short trial settled what {span} of debate had not.
    | Most of the gain came from one small change.`),
  closing: listed(`The result is {good}, and easier to explain. | We will look at the numbers again in {span}.
    | There is more to do, and we would like to hear what works for you. | {who} noticed the difference at once.`),
  remark: listed(`Thanks, this is just what I was looking for. | We tried this for {span} and saw much the same.
    | Would this also work for {topic}? | I am not convinced yet. Do you have numbers?
    | Good timing: {who} asked me about this yesterday. | I would love a follow-up on {topic}.
    | This made things {good} for us too. | Shared with {who}. | How long did the whole thing take?
    | We went the other way, and regretted it after {span}. | Clear and short. More of this, please.
    | What would you do differently next time? | It took us {few} tries to get this right.`),
  area: listed(`Marketing | Sales | Design | Support | Engineering | Finance | Research | Events | Partners | Launch
    | Spring | Summer | Autumn | Winter | Europe | Americas | Retail | Wholesale | Mobile | Community | Legal | Training`),
} as const;

const split = new Map<string, string[]>();

/** Under a `title` that names one of the topics, it keeps to that one. */
export function english(sort: keyof typeof TEMPLATES, random: Random, title?: string): string {
  const topic = title && WORDS.topic?.find((one) => title.toLowerCase().includes(one));
  const word = (slot: string) => (slot === "topic" && topic) || anyOf(WORDS[slot] ?? [], random);
  const template = anyOf(TEMPLATES[sort], random);
  const parts = getOrCreate(split, template, () => template.split(/[{}]/));
  const text = parts.reduce((sum, part, index) => sum + (index % 2 ? word(part) : part));
  return parts[0] ? text : upperFirst(text);
}
