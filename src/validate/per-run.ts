import { isGenerator } from '../suite/model.ts';
import { isBuiltIn, placeholdersIn } from '../suite/template.ts';
import type { Subject } from './subject.ts';
import { requestUses } from './uses.ts';

/** For each step, the variables in scope whose values differ from run to run. */
export function perRunVariables({ suite, given }: Subject): ReadonlySet<string>[] {
  let names = new Set<string>();
  const varies = (name: string) => isBuiltIn(name) || names.has(name);
  for (const { name, value } of suite.row?.variables ?? []) if (placeholdersIn(value).some(varies)) names.add(name);
  for (const { name, value } of suite.variables) {
    if (!given.has(name) && (isGenerator(value) || placeholdersIn(value).some(varies))) names.add(name);
  }
  return suite.steps.map((step) => {
    const inScope = names;
    const extracts = Object.entries(step.extract);
    const requestVaries = requestUses(step).some(({ name }) => varies(name));
    if (extracts.length > 0) names = new Set(names);
    for (const [name, source] of extracts) {
      if (requestVaries || isGenerator(source)) names.add(name);
      else names.delete(name);
    }
    return inScope;
  });
}

export function describePerRun(names: ReadonlySet<string> | undefined): string {
  const variables = [...(names ?? [])].map((name) => `{{${name}}}`).join(', ') || 'none';
  return `Per-run variables in scope: ${variables}. Built-ins: {{$uuid}}, {{$randomEmail}}, {{$randomString}}, {{$randomInt}}.`;
}
