import { unsupported } from '../refusals.ts';

export const COMMAND = {
  quit: 0x01,
  initDb: 0x02,
  query: 0x03,
  ping: 0x0e,
  changeUser: 0x11,
  prepare: 0x16,
  execute: 0x17,
  sendLongData: 0x18,
  close: 0x19,
  reset: 0x1a,
  setOption: 0x1b,
  resetConnection: 0x1f,
};

const SUPPORTED = new Set(Object.values(COMMAND));
const OTHERS = new Map([
  [0x04, 'COM_FIELD_LIST'],
  [0x09, 'COM_STATISTICS'],
  [0x0c, 'COM_PROCESS_KILL'],
  [0x12, 'replication'],
  [0x15, 'replication'],
  [0x1e, 'replication'],
  [0xfa, 'COM_STMT_BULK_EXECUTE'],
]);

export function commandOf([command = 0]: Buffer): number {
  if (SUPPORTED.has(command)) return command;
  throw unsupported(`MySQL's ${OTHERS.get(command) ?? `command ${command}`}`);
}
