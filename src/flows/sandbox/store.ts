import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileRecordings, type RecordingStore, readRecordingFile } from '../../sandbox/recording/files.ts';
import { type FileText, parseHead } from '../../sandbox/recording/format.ts';
import { withoutSetup } from '../../sandbox/setup.ts';
import { structureHash, structureOf, suiteDocument } from '../../suite/document.ts';
import { type Suite, suiteId } from '../../suite/model.ts';
import { authoredSuite } from '../../suite/rows.ts';
import { CannotRun } from '../../system/errors.ts';
import { makeIgnoredFolder, STORE, writeAtomically } from '../../system/files.ts';
import type { Origin } from '../origin.ts';
import type { SandboxOptions } from './open.ts';

/** A stored suite has one link, so the recordings of its rows are the documents of one YAML text. */
const SEPARATOR = '---\n';

/** Files for suite files. For stored suites the registry, with a local copy for the two `--skip-mock` flags. */
export function recordingsOf(
  { stored }: Origin,
  options: SandboxOptions,
  onDamaged: (error: CannotRun) => void,
): RecordingStore {
  if (stored === undefined) return fileRecordings(onDamaged);
  const { registry, branch } = stored;
  const idOf = (suite: Suite) => suiteId(authoredSuite(suite));
  const storedOf = (suite: Suite) => stored.suites.get(idOf(suite));
  const copyOf = (suite: Suite) => join(STORE, 'recordings', `${encodeURIComponent(idOf(suite))}.yaml`);
  /** Each stored suite's recordings, as this run has found or left them. */
  const known = new Map<string, FileText[]>();

  const fetchAll = async (suite: Suite): Promise<FileText[]> => {
    if (options.skipMockDownload) return existsSync(copyOf(suite)) ? partsOf(readRecordingFile(copyOf(suite))) : [];
    const id = storedOf(suite)?.test_set_id;
    return id ? partsOf({ file: `the recording ${id}`, text: await registry.getMocks(branch, id) }) : [];
  };
  const allOf = async (suite: Suite) => {
    const all = known.get(idOf(suite)) ?? (await fetchAll(suite));
    known.set(idOf(suite), all);
    return all;
  };

  return {
    stateOf(suite) {
      if (!options.skipMockDownload) return storedOf(suite)?.linked ? 'linked' : 'unlinked';
      if (!existsSync(copyOf(suite))) return 'unlinked';
      return partsOf(readRecordingFile(copyOf(suite))).some(fits(suite)) ? 'linked' : 'changed';
    },
    unused: () => [],
    async load(suite) {
      const own = (await allOf(suite)).find(fits(suite));
      if (own) return own;
      throw new CannotRun(
        `"${suite.name}" has no recording with this row and setup: record first, with "reprise record sandbox".`,
      );
    },
    loadEarlier: async (suite) => (await allOf(suite)).find(fits(suite)),
    async save(suite, text) {
      const isOfOtherRow = (part: FileText) => parseHead(part.file, part.text).suite_id !== suiteId(suite);
      const all = [...(suite.row ? (await allOf(suite)).filter(isOfOtherRow) : []), { file: suite.name, text }];
      known.set(idOf(suite), all);
      const whole = all.map((part) => part.text).join(SEPARATOR);
      makeIgnoredFolder(STORE);
      writeAtomically(copyOf(suite), whole);
      if (options.skipMockUpload) return false;
      await registry.linkSuite(branch, {
        suite_id: idOf(suite),
        structure_hash: structureHash(suiteDocument(withoutSetup(authoredSuite(suite)))),
        test_set_id: await registry.putMocks(branch, whole),
      });
      return true;
    },
  };
}

function partsOf({ file, text }: FileText): FileText[] {
  return text.split(new RegExp(`^${SEPARATOR}`, 'm')).map((part) => ({ file, text: part }));
}

function fits(suite: Suite): (part: FileText) => boolean {
  const hash = structureOf(suite);
  return ({ file, text }) => parseHead(file, text).structure_hash === hash;
}
