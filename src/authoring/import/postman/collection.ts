import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { isGenerator } from '../../../suite/model.ts';
import { isBuiltIn, placeholdersIn } from '../../../suite/template.ts';
import type { Secrets } from '../../../system/secrets.ts';
import { clip } from '../../../system/words.ts';
import { type Drafts, draftOf, type ImportedDrafts } from '../../draft.ts';
import { variableName } from '../../variables.ts';
import { isCredential, SecretVariables, withoutCredentials } from '../credentials.ts';
import { type FiledStep, suitesOf } from './folders.ts';
import { entriesOf } from './lists.ts';
import { makeRelative } from './origins.ts';
import { requestOf } from './request.ts';
import { readScript } from './script.ts';
import { Templates } from './templates.ts';

/** What a request has from the folders around it. */
interface Inherited {
  folders: string[];
  auth: Json | undefined;
  behaviour: JsonObject;
  events: JsonObject[];
}

export function importPostman(collection: JsonObject, environment: JsonObject, known: Secrets): ImportedDrafts {
  return new Collection(known).read(collection, environment);
}

class Collection {
  private readonly leftOut: Drafts['leftOut'] = [];
  private readonly values = new Map<string, Json>();
  private readonly inCredentials = new Set<string>();
  private readonly steps: FiledStep[] = [];
  private readonly secrets: SecretVariables;

  constructor(private readonly known: Secrets) {
    this.secrets = new SecretVariables(known);
  }

  read(collection: JsonObject, environment: JsonObject): ImportedDrafts {
    this.readVariables([...entriesOf(collection.variable), ...entriesOf(environment.values)]);
    this.readItem({ ...collection, name: null }, { folders: [], auth: undefined, behaviour: {}, events: [] });
    this.findSecrets();
    const all = this.steps.map(({ step }) => step);
    const baseUrl = makeRelative(all, this.values, this.secrets);
    const groups = suitesOf(textOf(objectOf(collection.info).name) ?? 'collection', this.steps);
    const suites = groups.map(([name, steps]) => draftOf(name, this.variablesFor(steps), steps));
    return { suites, leftOut: this.leftOut, secrets: this.secrets.names, baseUrl };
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
    const reading = { templates, secrets: this.secrets, inCredentials: this.inCredentials, note };
    const request = requestOf(item.request, inherited.auth, inherited.behaviour, reading);
    if (typeof request === 'string') {
      this.leftOut.push({ request: name, reason: request });
      return;
    }

    const step: JsonObject = { name, ...request };
    const assert: JsonObject[] = [];
    const extract: JsonObject = {};
    for (const { listen, script } of inherited.events) {
      if (objectOf(script).src) note(`its ${listen} script, which is kept outside the collection`);
      const parts = readScript(oneOrMany(objectOf(script).exec ?? '').join('\n'), templates);
      for (const line of parts.unknown) note(`in its ${listen} script: ${withoutCredentials(line)}`);
      const sent = listen === 'test' ? [step] : [];
      for (const [variable, value] of parts.variables) this.setByScript(variable, value, sent, note);
      assert.push(...parts.assert);
      Object.assign(extract, parts.extract);
    }
    if (lost.length > 0) step.description = `Not carried over: ${lost.join('; ')}`;
    this.leftOut.push(...[...new Set(lost)].map((reason) => ({ request: name, reason })));
    this.steps.push({
      folder: around.folders[0] ?? '',
      step: { ...step, ...(Object.keys(extract).length > 0 && { extract }), ...(assert.length > 0 && { assert }) },
    });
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
      if (seen.has(name) || isBuiltIn(name) || this.secrets.names.has(name)) return;
      seen.add(name);
      const value = this.values.get(name);
      const isMade = placeholdersIn(value).length > 0 || isGenerator(value ?? null);
      if (!isMade && (this.inCredentials.has(name) || isCredential(name))) this.secrets.add(name, asText(value ?? ''));
      else if (value === undefined)
        this.leftOut.push({
          request,
          reason: `{{${name}}} has no value; pass --environment, or run with --var ${name}=VALUE`,
        });
      else {
        for (const used of placeholdersIn(value)) need(used, request);
        variables[name] = value;
      }
    };
    for (const { assert = null, extract, description: _description, ...request } of steps) {
      for (const name of placeholdersIn([request, assert])) need(name, asText(request.name ?? ''));
      for (const name of Object.keys(objectOf(extract))) seen.add(name);
    }
    return variables;
  }
}
