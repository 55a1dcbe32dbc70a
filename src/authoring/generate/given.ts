import { Variables } from '../variables.ts';
import { type Api, lastWord, shapeOf, singular } from './api.ts';

/** A path parameter whose value the user passes with `--var`. */
export interface GivenVariable {
  name: string;
  /** The path up to the parameter, such as `/accounts/{AccountSid}`. */
  path: string;
}

/** Such a name says nothing without its collection, and many paths have it. */
const GENERIC = /^(?:_?s?id|uuid|key|name|slug|code|number)$/i;

/** The variables for the path parameters that no operation creates. All suites of a spec share them. */
export class GivenVariables {
  readonly all: GivenVariable[] = [];
  private readonly names = new Variables();
  private readonly byCollection = new Map<string, string>();
  private readonly byParameter = new Map<string, string>();

  constructor(api: Api) {
    for (const { path } of api.operations) {
      for (const { 1: parameter = '', index } of path.matchAll(/\{([^}]*)\}/g)) {
        const collection = path.slice(0, index);
        if (!api.parentOf(collection)) this.nameOf(collection, parameter);
      }
    }
  }

  /** Two parameters are one variable when they have the same collection, or the same name that says something. */
  nameOf(collection: string, parameter: string): string {
    const name =
      this.byCollection.get(shapeOf(collection)) ?? this.byParameter.get(parameter) ?? this.add(collection, parameter);
    this.byCollection.set(shapeOf(collection), name);
    if (!GENERIC.test(parameter) && !this.byParameter.has(parameter)) this.byParameter.set(parameter, name);
    return name;
  }

  /** `/reports/{id}` gives `report_id`, and `/Conferences/{Sid}` gives `ConferenceSid`. */
  private add(collection: string, parameter: string): string {
    const noun = singular(lastWord(collection)) + (/^[A-Z]/.test(parameter) ? '' : '_');
    const name = this.names.reserve(GENERIC.test(parameter) ? noun + parameter : parameter);
    this.all.push({ name, path: `${collection}{${parameter}}` });
    return name;
  }
}
