import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf, oneOrMany, textOf } from '../../../suite/fields.ts';
import { isGenerator } from '../../../suite/model.ts';
import { isBuiltIn, placeholdersIn } from '../../../suite/template.ts';
import type { Secrets } from '../../../system/secrets.ts';
import { clip } from '../../../system/words.ts';
import { type Drafts, draftOf } from '../../draft.ts';
import { variableName } from '../../variables.ts';
import { isCredential, SecretVariables, withoutCredentials } from '../credentials.ts';
import { mainOrigin } from '../request.ts';
import { entriesOf, requestOf } from './request.ts';
import { readScript } from './script.ts';
import { Templates } from './templates.ts';

/** What a request has from the folders around it. */
interface Inherited {
  folders: string[];
  auth: Json | undefined;
  behaviour: JsonObject;
  events: JsonObject[];
}

export function importPostman(
  collection: JsonObject,
  environment: JsonObject,
  known: Secrets,
): Drafts & { baseUrl: string } {
  return new Collection(known).read(collection, environment);
}

class Collection {
  private readonly leftOut: Drafts['leftOut'] = [];
  private readonly values = new Map<string, Json>();
  private readonly inCredentials = new Set<string>();
  private readonly steps: { folder: string; step: JsonObject }[] = [];
  private readonly secrets: SecretVariables;

  constructor(private readonly known: Secrets) {
    this.secrets = new SecretVariables(known);
  }

  read(collection: JsonObject, environment: JsonObject): Drafts & { baseUrl: string } {
    const name = textOf(objectOf(collection.info).name) ?? 'collection';
    const templates = new Templates((reason) => this.leftOut.push({ request: 'the variables', reason }));
    const spellings = new Map<string, string>();
    for (const { key, id, value = '', type } of [...entriesOf(collection.variable), ...entriesOf(environment.values)]) {
      const written = asText(key ?? id ?? '');
      const variable = variableName(written);
      const earlier = spellings.get(variable) ?? written;
      if (earlier !== written)
        this.leftOut.push({
          request: 'the variables',
          reason: `{{${earlier}}} and {{${written}}} both became {{${variable}}}; rename one, and import again`,
        });
      spellings.set(variable, written);
      if (!this.values.has(variable)) this.secrets.variables.reserve(variable);
      this.values.set(variable, typeof value === 'string' ? templates.text(value) : value);
      if (type === 'secret') this.inCredentials.add(variable);
    }
    this.readItem({ ...collection, name: null }, { folders: [], auth: undefined, behaviour: {}, events: [] });
    this.findSecrets();
    const baseUrl = this.makeRelative();

    // Postman runs a collection as one. Its folders become suites of their own only where none needs what another set.
    const folders = [...new Set(this.steps.map(({ folder }) => folder))];
    const stepsOf = (wanted: string) => this.steps.flatMap(({ folder, step }) => (folder === wanted ? [step] : []));
    const extracted = (steps: JsonObject[]) => steps.flatMap(({ extract }) => Object.keys(objectOf(extract)));
    const all = this.steps.map(({ step }) => step);
    const isSelfContained = (own: JsonObject[]) =>
      placeholdersIn(own).every((used) => !extracted(all).includes(used) || extracted(own).includes(used));
    const isIndependent = (own: JsonObject[]) =>
      isSelfContained(own) &&
      (own.every(({ method }) => method === 'GET')
        ? all.every(({ method }) => method === 'GET')
        : own[0]?.method === 'POST');
    const groups = folders.every((folder) => folder !== '' && isIndependent(stepsOf(folder)))
      ? folders.map((folder) => [folder, stepsOf(folder)] as const)
      : [[name, all] as const];
    const suites = groups.map(([title, steps]) => draftOf(title, this.variablesFor(steps), steps));
    return { suites, leftOut: this.leftOut, secrets: this.secrets.names, baseUrl };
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
    const step: JsonObject = {
      name,
      ...requestOf(item.request, inherited.auth, inherited.behaviour, {
        templates,
        secrets: this.secrets,
        inCredentials: this.inCredentials,
        note,
      }),
    };
    if (step.url === '') {
      this.leftOut.push({ request: name, reason: 'the whole request, which has no URL' });
      return;
    }

    const [assert, extract]: [JsonObject[], JsonObject] = [[], {}];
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

  /** Takes the main origin off the URLs, and returns it. */
  private makeRelative(): string {
    const expanded = (url: string) =>
      url.replace(/^(?:https?:\/\/)?\{\{\w+\}\}(?::\{\{\w+\}\})?|^[^/]*\/\/[^/]*/, (start) =>
        start.replace(/\{\{(\w+)\}\}/g, (whole, name: string) => textOf(this.values.get(name)) ?? whole),
      );
    const extracted = new Set(this.steps.flatMap(({ step }) => Object.keys(objectOf(step.extract))));
    const urls = this.steps.map(({ step }) => {
      const url = asText(step.url ?? '');
      if (extracted.has(/^\{\{(\w+)\}\}/.exec(url)?.[1] ?? '')) return { step, origin: undefined, rest: url };
      const [, origin = '', rest = ''] = /^((?:https?:\/\/)?[^/?]*)(.*)$/s.exec(expanded(url)) ?? [];
      return {
        step,
        origin: /^https?:|^\{\{/.test(origin) ? origin : `http://${origin}`,
        rest: rest.replace(/^\/\//, '/'),
      };
    });
    const main = mainOrigin(urls.flatMap(({ origin }) => origin ?? []));
    for (const { step, origin = '', rest } of urls) step.url = origin === main ? rest || '/' : origin + rest;
    return main.includes('{{') ? '' : main.replace(/\/\/[^/]*@/, '//');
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
      if (!isMade && (this.inCredentials.has(name) || isCredential(name))) {
        this.secrets.names.add(name);
        if (asText(value ?? '').length >= 6) this.known.add(asText(value ?? ''));
      } else if (value === undefined)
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
