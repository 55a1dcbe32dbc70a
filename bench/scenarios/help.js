import { match } from 'node:assert/strict';
import { BIN } from '../../scripts/root.js';

export const help = {
  name: 'help',
  unit: 'Commands',
  sizes: [1],
  repeats: () => 25,
  marks: [
    {
      text: '--help within 40 ms of an empty Node program',
      figure: (ms) => ms(1, 'reprise --help') - ms(1, 'node -e 0'),
      most: 40,
    },
  ],
  setUp: () => ({
    contenders: [
      { name: 'node -e 0', args: ['-e', '0'] },
      { name: 'reprise --help', args: [BIN, '--help'], check: (stdout) => match(stdout, /test-suite/) },
    ],
  }),
};
