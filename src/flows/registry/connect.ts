import type { Connection } from '../../registry/model.ts';
import type { RegistryOptions } from '../options.ts';
import type { Session } from '../session.ts';

export type Intent = 'read' | 'write';

export async function connect(_options: RegistryOptions, _session: Session, intent: Intent): Promise<Connection> {
  const { openEmbedded } = await import('../../registry/embedded.ts');
  return openEmbedded({ create: intent === 'write' });
}

export async function withRegistry<T>(
  options: RegistryOptions,
  session: Session,
  intent: Intent,
  work: (registry: Connection) => Promise<T>,
): Promise<T> {
  const registry = await connect(options, session, intent);
  try {
    return await work(registry);
  } finally {
    await registry.close();
  }
}
