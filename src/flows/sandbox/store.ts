import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileRecordings, type RecordingStore, readRecordingFile } from '../../sandbox/recording/files.ts';
import { parseHead } from '../../sandbox/recording/format.ts';
import { structureHash, suiteDocument } from '../../suite/document.ts';
import { type Suite, suiteId } from '../../suite/model.ts';
import type { CannotRun } from '../../system/errors.ts';
import { makeIgnoredFolder, STORE, writeAtomically } from '../../system/files.ts';
import type { Origin } from '../origin.ts';
import type { SandboxOptions } from './open.ts';

/** Files for suite files. For stored suites the registry, with a local copy for the two `--skip-mock` flags. */
export function recordingsOf(
  { stored }: Origin,
  options: SandboxOptions,
  onDamaged: (error: CannotRun) => void,
): RecordingStore {
  if (stored === undefined) return fileRecordings(onDamaged);
  const { registry, branch, suites } = stored;
  const copyOf = (suite: Suite) => join(STORE, 'recordings', `${encodeURIComponent(suiteId(suite))}.yaml`);
  const hashOf = (suite: Suite) => structureHash(suiteDocument(suite));
  return {
    stateOf(suite) {
      if (!options.skipMockDownload) return suites.get(suite)?.linked ? 'linked' : 'unlinked';
      if (!existsSync(copyOf(suite))) return 'unlinked';
      const { file, text } = readRecordingFile(copyOf(suite));
      return parseHead(file, text).structure_hash === hashOf(suite) ? 'linked' : 'changed';
    },
    async load(suite) {
      if (options.skipMockDownload) return readRecordingFile(copyOf(suite));
      const id = suites.get(suite)?.test_set_id ?? '';
      return { file: `the recording ${id}`, text: await registry.getMocks(branch, id) };
    },
    async loadEarlier(suite) {
      return this.stateOf(suite) === 'linked' ? this.load(suite) : undefined;
    },
    async save(suite, text) {
      makeIgnoredFolder(STORE);
      writeAtomically(copyOf(suite), text);
      if (options.skipMockUpload) return false;
      await registry.linkSuite(branch, {
        suite_id: suiteId(suite),
        structure_hash: hashOf(suite),
        test_set_id: await registry.putMocks(branch, text),
      });
      return true;
    },
  };
}
