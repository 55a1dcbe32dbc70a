import { expect, test } from 'vitest';
import { appSource, sandboxProject } from '../../support/sandbox.js';
import { get, suiteFiles } from '../../support/suites.js';

const [HOUR, DAY] = [3600_000, 86_400_000];

/** Preloaded into Reprise and the app alike, so that the machine seems to be at another date. */
const TRAVEL = `const Real = Date, now = () => Real.now() + Number(process.env.TRAVEL_MS);
globalThis.Date = class extends Real {
  constructor(...given) { super(...(given.length ? given : [now()])) }
  static now = now;
};`;
const on = (date, TZ = 'UTC') => ({
  NODE_OPTIONS: '--require ./travel.cjs',
  TRAVEL_MS: String(Date.parse(date) - Date.now()),
  TZ,
});
const RECORDED = '2027-02-10T09:20:00Z';

const FORMS = {
  iso: 'end.toISOString()',
  seconds: 'Math.floor(end / 1000)',
  milliseconds: '+end',
  http: 'end.toUTCString()',
  local: `end.toLocaleString('sv')`,
  text: `'from ' + new Date().toISOString() + ' to ' + end.toISOString()`,
  token: 'jwt({ exp: Math.floor(end / 1000) })',
};
const ROUNDED = {
  hour: 'new Date(end - (end % 3600_000)).toISOString()',
  day: 'end.toISOString().slice(0, 10)',
};
/** Their distance from the call changes, though the code does not. */
const UNSTEADY = {
  boot: 'state.boot',
  month: 'new Date(new Date().setMonth(new Date().getMonth() + 1)).toISOString()',
  midnight: 'new Date(new Date().setHours(23, 59, 59, 999)).toISOString()',
  random: 'Date.now() + 3600_000 + Math.floor(Math.random() * 1e11)',
};
const ALL = { ...FORMS, ...ROUNDED, ...UNSTEADY };

const APP = appSource(
  `{ '/time': async (query) => {
    const end = new Date(Date.now() + Number(env.LIFE_MS ?? 3600_000));
    const value = { ${Object.entries(ALL).map(([name, code]) => `${name}: () => ${code}`)} }[query.get('form')]();
    if (query.has('answer')) return { value };
    await sleep(Number(env.SLOW_MS ?? 0));
    await call('PUT', '/sessions', { value });
  } }`,
  `state.boot = new Date().toISOString();
  const jwt = (claims) => 'eyJhbGciOiJub25lIn0.' + Buffer.from(JSON.stringify(claims)).toString('base64url') + '.c2ln'`,
);
const STEPS = [
  ...Object.keys(ALL).map((name) => get(`/time?form=${name}`, 200, { name })),
  get('/time?form=token&answer', 200, { name: 'answered' }),
  get('/time?form=iso&answer', 200, { name: 'exempt', noise: ['$.value'] }),
];

async function recorded() {
  const project = await sandboxProject(APP, { 'travel.cjs': TRAVEL, ...suiteFiles({ a: STEPS }) });
  await project.record([], on(RECORDED));
  return project;
}

test('a time that is noise must keep its distance from the call or the response', async () => {
  const { replay } = await recorded();
  const failures = async (life, flags = ['--real-time']) => {
    const env = { ...on('2027-02-12T17:00:00Z'), LIFE_MS: String(life), REPRISE_FAKETIME_LIB: 'none' };
    return (await replay(['--json', ...flags], env)).json.failed_steps ?? [];
  };
  const names = (steps) => steps.map(({ step_name }) => step_name);
  const exact = Object.keys(FORMS);

  const longer = await failures(365 * DAY);
  expect(names(longer)).toEqual([...exact, ...Object.keys(ROUNDED), 'answered']);
  expect(longer[0].mock_mismatches).toMatchObject([
    { kind: 'miss', difference: expect.stringMatching(/value: recorded "2027.*now "2028.*60 min ahead has moved/) },
  ]);
  expect(longer.at(-1).error).toContain('$.value.claims.exp differs from the recording (a time that was 60 min ahead');
  expect(names(await failures(-HOUR))).toEqual([...exact, 'hour', 'answered']);
  expect(names(await failures(HOUR / 2, ['--freeze-time']))).toEqual([...exact, 'hour', 'answered']);
});

test('the same code passes later, slower, in another zone, and with its clock frozen', async () => {
  const { replays } = await recorded();
  await replays(['--real-time'], { ...on('2027-02-11T23:59:58Z'), SLOW_MS: '500' });
  // A month from then has 31 days, and the start of summer time.
  await replays(['--real-time'], on('2028-03-10T03:00:00Z', 'Europe/Berlin'));
  await replays(['--real-time'], on('2027-07-01T12:00:00Z', 'Asia/Kathmandu'));
  await replays([], on('2028-03-16T23:59:58Z', 'Asia/Tokyo'));
  await replays(['--freeze-time'], {
    ...on('2027-09-01T12:00:00Z', 'America/Los_Angeles'),
    REPRISE_FAKETIME_LIB: 'none',
  });
});

test('a time that one step has stored must be that very time when a later step reads it', async () => {
  const source = appSource(`{
    '/publish': () => call('PUT', '/page', { at: new Date() }).then(() => {}),
    '/read': async () => {
      const { at } = await call('GET', '/page');
      return { at: env.BUG ? new Date() : at, now: new Date() };
    },
  }`);
  const steps = [get('/publish'), get('/read', 200, { delay: 0.02 })];
  const { record, replay, replays } = await sandboxProject(source, suiteFiles({ a: steps }));
  await record();
  await replays();
  const { json } = await replay(['--json'], { BUG: '1' });
  expect(json.failed_steps.map(({ error }) => error)).toEqual([expect.stringContaining('no longer that time')]);
});
