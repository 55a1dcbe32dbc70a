import { asText } from '../json/text.ts';
import { isObject, type Json } from '../json/value.ts';
import { listOf, objectOf, textOf } from '../suite/fields.ts';
import { parseSource } from '../suite/parse.ts';
import type { Source } from '../suite/source.ts';
import { CannotRun } from '../system/errors.ts';

interface ComposeService {
  service: string;
  containerName: string | undefined;
  /** The first that it publishes. */
  port: string | undefined;
  externalNetworks: string[];
}

/** Reads the file itself, so that Docker need not be installed here. */
export function readComposeService(source: Source, wanted: string | undefined): ComposeService {
  const { services, networks } = objectOf(parseSource(source)[0]);
  const names = Object.keys(objectOf(services));
  const built = names.filter((name) => 'build' in objectOf(objectOf(services)[name]));
  const service = wanted ?? (built.length === 1 ? built[0] : undefined);
  if (service === undefined || !names.includes(service)) {
    throw new CannotRun(
      `${source.file}: pass --app-service with the app's service, one of: ${names.join(', ') || '(it has none)'}.`,
    );
  }
  const { container_name, ports } = objectOf(objectOf(services)[service]);
  const externalNetworks = Object.entries(objectOf(networks)).flatMap(([name, network]) =>
    objectOf(network).external ? (textOf(objectOf(network).name) ?? name) : [],
  );
  const containerName = textOf(container_name) && withDefaults(container_name);
  return {
    service,
    containerName: containerName?.includes('$') ? undefined : containerName,
    port: listOf(ports).map(publishedPort).find(Boolean),
    externalNetworks,
  };
}

function withDefaults(value: Json | undefined): string {
  return asText(value ?? '').replace(/\$\{\w+:?-([^}]*)\}/g, '$1');
}

function publishedPort(entry: Json): string | undefined {
  if (isObject(entry)) return /^\d+/.exec(withDefaults(entry.published))?.[0];
  return /(?:^|:)(\d+)(?:-\d+)?:[\d-]+(?:\/tcp)?$/.exec(withDefaults(entry))?.[1];
}
