import { expect, test } from 'vitest';
import { parseComposeCommand } from '../../../src/sandbox/capture/compose/command.ts';

test('a Compose command is taken apart', () => {
  expect(parseComposeCommand('docker compose -p x -f "a b.yml" --file=c.yml up --build -t 3 app')).toEqual({
    program: ['docker', 'compose', '-p', 'x'],
    files: ['a b.yml', 'c.yml'],
    upOptions: ['--build', '-t', '3'],
    services: ['app'],
  });
});

test.each([
  ['docker-compose up -d app', 'could not tell when the app ends'],
  ['make build && docker compose up app', 'part of a script'],
  ['docker compose run app', 'has no "up"'],
])('%s is refused', (command, words) => {
  expect(() => parseComposeCommand(command)).toThrow(words);
});
