import { fromStored } from '../../bytes.ts';
import { ProtocolError } from '../../protocol.ts';
import { COPY_DONE, copyResponse, dataRow, noticeResponse } from '../backend.ts';
import { frame } from '../frames.ts';
import { isBinary } from '../frontend.ts';
import type { Result, Value } from '../model.ts';
import { Portal } from '../statement.ts';
import { toWire } from '../values/convert.ts';

/** A portal that gives out a recorded result, as many rows at a time as the app asks for. */
export class Cursor extends Portal {
  result: Result | undefined;
  /** That of the mock which answered. */
  effect = this.statement.effect;
  position = 0;

  get formats(): number[] {
    return this.bind?.resultFormats ?? [];
  }

  /** What the server sends ahead of the rows, or in their place. */
  preamble(): Buffer[] {
    const { notices = [], copy_out, output = [] } = this.result ?? {};
    const copied = copy_out ? [copyResponse('H', copy_out), ...output.map((row) => frame('d', fromStored(row)))] : [];
    if (copy_out && !this.result?.error) copied.push(COPY_DONE);
    return [...notices.map((notice) => noticeResponse('N', notice)), ...copied];
  }

  /** 0 is all that are left. */
  fetch(maxRows: number): Buffer[] {
    const rows = this.result?.rows?.slice(this.position, maxRows > 0 ? this.position + maxRows : undefined) ?? [];
    this.position += rows.length;
    return rows.map((row) => dataRow(row.map((value, index) => this.cell(value, index))));
  }

  private cell(value: Value, index: number): Buffer | null {
    const { name = index + 1, type = 0 } = this.result?.columns?.[index] ?? {};
    const binary = isBinary(this.formats, index);
    const bytes = toWire(value, type, binary);
    if (bytes !== undefined) return bytes;
    throw new ProtocolError(
      `the app asks for the column ${name} (type ${type}) as ${binary ? 'binary' : 'text'}, and the recorded value ` +
        'cannot be converted. Have the driver keep to one format (JDBC: binaryTransfer=false), and record again',
    );
  }
}
