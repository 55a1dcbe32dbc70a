import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { isGenerator } from '../../../suite/model.ts';
import { isBuiltIn, placeholdersIn } from '../../../suite/template.ts';
import type { Secrets } from '../../../system/secrets.ts';
import { clip } from '../../../system/words.ts';
import { type CheckCount, type Drafts, draftOf, type ImportedDrafts } from '../../draft.ts';
import { variableName } from '../../variables.ts';
import type { Attachments } from '../attachments.ts';
import { isCredential, SecretVariables, withoutCredentials } from '../credentials.ts';
import type { Reading } from './auth.ts';
import type { Data } from './data.ts';
import { type FiledStep, suitesOf } from './folders.ts';
import { entriesOf } from './lists.ts';
import { makeRelative } from './origins.ts';
import { requestOf } from './request.ts';
import { countChecks, readScript } from './script.ts';
import { Templates } from './templates.ts';
import type { Surroundings, VariableKind } from './terms.ts';

/** What a request has from the folders around it. */
interface Inherited {
  folders: string[];
  auth: Json | undefined;
  behaviour: JsonObject;
  events: JsonObject[];
}

/** A variable that the script of a step sets only under a condition. */
interface ConditionalExtract {
  index: number;
  variable: string;
}

interface Exported {
  collection: JsonObject;
  environment: JsonObject;
  data: Data | undefined;
}

export function importPostman(exported: Exported, known: Secrets, attachments: Attachments): ImportedDrafts {
  return new Collection(known, attachments, exported.data).read(exported);
}

const codeOf = (script: Json | undefined) => oneOrMany(objectOf(script).exec ?? '').join('\n');

class Collection {
  private readonly leftOut: Drafts['leftOut'] = [];
  private readonly values = new Map<string, Json>();
  private readonly kinds = new Map<string, VariableKind>();
  private readonly takenAsUnset = new Set<string>();
  private readonly checks: CheckCount = { carried: 0, total: 0, requests_left_unchecked: [] };
  private readonly conditional: ConditionalExtract[] = [];
  private readonly inCredentials = new Set<string>();
  private readonly steps: FiledStep[] = [];
  private readonly secrets: SecretVariables;

  constructor(
    private readonly known: Secrets,
    private readonly attachments: Attachments,
    private readonly data: Data | undefined,
  ) {
    this.secrets = new SecretVariables(known);
  }

  read({ collection, environment }: Exported): ImportedDrafts {
    this.readVariables([...entriesOf(collection.variable), ...entriesOf(environment.values)]);
    for (const [column, kind] of this.data?.columns ?? []) {
      if (!this.values.delete(column)) this.secrets.variables.reserve(column);
      this.kinds.set(column, kind);
    }
    this.readItem({ ...collection, name: null }, { folders: [], auth: undefined, behaviour: {}, events: [] });
    for (const extract of this.conditional) this.settleConditional(extract);
    this.findSecrets();
    const all = this.steps.map(({ step }) => step);
    const baseUrl = makeRelative(all, this.values, this.secrets);
    const groups = suitesOf(textOf(objectOf(collection.info).name) ?? 'collection', this.steps);
    const suites = groups.map(([name, steps]) => draftOf(name, this.variablesFor(steps), steps, this.data?.path));
    return { suites, leftOut: this.leftOut, secrets: this.secrets.names, baseUrl, checks: this.checks };
  }

  private readVariables(entries: JsonObject[]): void {
    const note = (reason: string) => this.leftOut.push({ request: 'the variables', reason });
    const templates = new Templates(note);
    const spellings = new Map<string, string>();
    for (const { key, id, value = '', type } of entries) {
      const written = asText(key ?? id ?? '');
      const variable = variableName(written);
      const earlier = spellings.get(variable) ?? written;
      if (earlier !== written)
        note(`{{${earlier}}} and {{${written}}} both became {{${variable}}}; rename one, and import again`);
      spellings.set(variable, written);
      if (!this.values.has(variable)) this.secrets.variables.reserve(variable);
      this.values.set(variable, typeof value === 'string' ? templates.text(value) : value);
      this.kinds.set(variable, typeof value === 'string' ? 'text' : 'typed');
      if (type === 'secret') this.inCredentials.add(variable);
    }
  }

  private readItem(item: JsonObject, around: Inherited): void {
    const title = textOf(item.name);
    const own = objectOf(item.request).auth ?? item.auth;
    const inherited = {
      folders: title ? [...around.folders, title] : around.folders,
      auth: own && objectOf(own).type !== 'inherit' ? own : around.auth,
      behaviour: { ...around.behaviour, ...objectOf(item.protocolProfileBehavior) },
      events: [...around.events, ...entriesOf(item.event)],
    };
    if (item.request === undefined && item.item !== undefined) {
      for (const child of listOf(item.item)) this.readItem(objectOf(child), inherited);
      return;
    }
    const name = inherited.folders.join(' / ');
    const lost: string[] = [];
    const note = (reason: string) => void lost.push(clip(this.known.mask(reason), 300));
    const templates = new Templates(note);
    const { secrets, attachments, inCredentials } = this;
    const reading = { templates, secrets, attachments, inCredentials, note };
    const request = requestOf(item.request, inherited.auth, inherited.behaviour, reading);
    if (typeof request === 'string') {
      this.leftOut.push({ request: name, reason: request });
      for (const { script } of inherited.events) this.checks.total += countChecks(codeOf(script));
      return;
    }

    const step: JsonObject = { name, ...request };
    const fromScripts = this.readScripts(step, inherited.events, around.events.length, reading);
    if (lost.length > 0) step.description = `Not carried over: ${lost.join('; ')}`;
    this.leftOut.push(...[...new Set(lost)].map((reason) => ({ request: name, reason })));
    this.steps.push({ folder: around.folders[0] ?? '', step: { ...step, ...fromScripts } });
  }

  /** Returns the keys that they add to the step. The first `inherited` events are those of its folders. */
  private readScripts(
    step: JsonObject,
    events: JsonObject[],
    inherited: number,
    { templates, note }: Reading,
  ): JsonObject {
    const [keys, extract]: [JsonObject, JsonObject] = [{}, {}];
    const assert: JsonObject[] = [];
    const shared: Omit<Surroundings, 'isBeforeRequest' | 'isOwn'> = {
      templates,
      set: new Map(),
      kindOf: (variable) => this.kinds.get(variable),
      learn: (variable, kind) => void this.kinds.set(variable, kind),
    };
    const before = this.checks.total;
    const runsEarlier = (a: JsonObject, b: JsonObject) => Number(a.listen === 'test') - Number(b.listen === 'test');
    for (const event of events.toSorted(runsEarlier)) {
      const { listen, script } = event;
      if (objectOf(script).src) note(`its ${listen} script, which is kept outside the collection`);
      const isBeforeRequest = listen !== 'test';
      const parts = readScript(codeOf(script), {
        ...shared,
        isBeforeRequest,
        isOwn: events.indexOf(event) >= inherited,
      });
      for (const line of parts.unknown) note(`in its ${listen} script: ${withoutCredentials(line)}`);
      for (const variable of parts.takenAsUnset) this.noteUnset(variable);
      for (const [variable, value] of parts.variables)
        this.setByScript(variable, value, isBeforeRequest ? [] : [step], note);
      for (const variable of parts.conditional) this.conditional.push({ index: this.steps.length, variable });
      assert.push(...parts.assert);
      Object.assign(extract, parts.extract);
      Object.assign(keys, parts.step);
      this.checks.total += parts.checks.total;
      this.checks.carried += parts.checks.carried;
    }
    if (this.checks.total > before && assert.length === 0)
      this.checks.requests_left_unchecked.push(asText(step.name ?? ''));
    return { ...keys, ...(Object.keys(extract).length > 0 && { extract }), ...(assert.length > 0 && { assert }) };
  }

  /** An extract fails its step when the value is missing, so it stays only where a later step needs it. */
  private settleConditional({ index, variable }: ConditionalExtract): void {
    const [own = {}, ...later] = this.steps.slice(index).map(({ step }) => step);
    const extract = objectOf(own.extract);
    if (placeholdersIn(later).includes(variable)) {
      const reason = `the condition around setting {{${variable}}}: the step now fails when that value is missing`;
      this.leftOut.push({ request: asText(own.name ?? ''), reason });
    } else delete extract[variable];
    if (Object.keys(extract).length === 0) delete own.extract;
  }

  private noteUnset(variable: string): void {
    if (this.takenAsUnset.has(variable)) return;
    this.takenAsUnset.add(variable);
    const reason = `the conditions on {{${variable}}}: it has no value, so they were decided as if it is never set`;
    this.leftOut.push({ request: 'the variables', reason });
  }

  /** A suite's variables are set once, before its first step. */
  private setByScript(variable: string, value: Json, sent: JsonObject[], note: (reason: string) => void): void {
    const isInUse = [...this.steps.map(({ step }) => step), ...sent].some(
      (step) => placeholdersIn(step).includes(variable) || variable in objectOf(step.extract),
    );
    const needsAnswer = placeholdersIn(value).some((used) =>
      this.steps.some(({ step }) => used in objectOf(step.extract)),
    );
    if (isInUse || needsAnswer) note(`setting {{${variable}}} anew at this request`);
    else this.values.set(variable, value);
  }

  /** What a credential is made of is one too. */
  private findSecrets(): void {
    for (const name of this.values.keys()) if (isCredential(name)) this.inCredentials.add(name);
    // The loop also reaches the names that it adds.
    for (const name of this.inCredentials)
      for (const used of placeholdersIn(this.values.get(name))) this.inCredentials.add(used);
  }

  /** Those that the steps use, each after the ones that it uses. Credentials are left for `--secret`. */
  private variablesFor(steps: JsonObject[]): JsonObject {
    const variables: JsonObject = {};
    const seen = new Set<string>();
    const need = (name: string, request: string) => {
      if (seen.has(name) || isBuiltIn(name) || this.secrets.names.has(name) || this.data?.columns.has(name)) return;
      seen.add(name);
      const value = this.values.get(name);
      const isMade = placeholdersIn(value).length > 0 || isGenerator(value ?? null);
      if (!isMade && (this.inCredentials.has(name) || isCredential(name))) this.secrets.add(name, asText(value ?? ''));
      else if (value === undefined)
        this.leftOut.push({
          request,
          reason: `{{${name}}} has no value; pass --environment or --data, or run with --var ${name}=VALUE`,
        });
      else {
        for (const used of placeholdersIn(value)) need(used, request);
        variables[name] = value;
      }
    };
    for (const { assert = null, extract, name: title, description: _description, ...request } of steps) {
      for (const name of placeholdersIn([request, assert])) need(name, asText(title ?? ''));
      for (const name of Object.keys(objectOf(extract))) seen.add(name);
    }
    return variables;
  }
}
