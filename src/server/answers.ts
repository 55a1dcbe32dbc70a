import { parseJson, stringifyJson } from '../json/text.ts';
import type { Database } from '../registry/sql/tables.ts';

// The answers to writes that a client may send again.

const DAY_MS = 24 * 3600 * 1000;

/** A write and the note that it was made are one transaction, so a client that never heard the answer can ask again. */
export function writeOnce(
  db: Database,
  request_hash: string,
  write: (transaction: Database) => Promise<unknown>,
): Promise<unknown> {
  return db.transaction().execute(async (transaction) => {
    const note = { request_hash, answer: '', at: new Date().toISOString() };
    // While another instance is still at the same request, this waits for it.
    const isFirst = await transaction
      .insertInto('answers')
      .values(note)
      .onConflict((conflict) => conflict.doNothing())
      .returning('at')
      .executeTakeFirst();
    if (!isFirst) {
      const { answer } = await transaction
        .selectFrom('answers')
        .select('answer')
        .where('request_hash', '=', request_hash)
        .executeTakeFirstOrThrow();
      return parseJson(answer);
    }
    const data = await write(transaction);
    await transaction
      .updateTable('answers')
      .set({ answer: stringifyJson(data) })
      .where('request_hash', '=', request_hash)
      .execute();
    return data;
  });
}

export async function forgetOldAnswers(db: Database): Promise<void> {
  await db
    .deleteFrom('answers')
    .where('at', '<', new Date(Date.now() - DAY_MS).toISOString())
    .execute();
}
