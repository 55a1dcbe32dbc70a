import { expect, onTestFinished, test } from 'vitest';
import { startMoto } from '../support/apps.js';
import { example, expectPassed } from './example.js';

test('moto takes our signatures, and refuses one made with another secret', async () => {
  const moto = await startMoto();
  onTestFinished(moto.stop);
  const { run, everything } = example('aws');
  const result = await run(['test-suite', '--base-url', moto.url, '--json', '--verbose']);
  expectPassed(result, { 'objects [row 1]': 5, 'objects [row 2]': 5 });
  expect(everything('reprise/reports')).toContain('<SecretAccessKey>***<');
});
