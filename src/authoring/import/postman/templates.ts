import { asLiteral } from '../../../suite/template.ts';
import { variableName } from '../../variables.ts';

const BUILT_INS: Record<string, string> = {
  $guid: '$uuid',
  $randomUUID: '$uuid',
  $timestamp: '$timestamp',
  $isoTimestamp: '$isoTimestamp',
  $randomInt: '$randomInt',
  $randomEmail: '$randomEmail',
  $randomExampleEmail: '$randomEmail',
};

/** Postman's `{{…}}` as ours. */
export class Templates {
  constructor(private readonly note: (reason: string) => void) {}

  text(written: string): string {
    return written
      .split(/\{\{([^{}]+)\}\}/)
      .map((piece, index) => (index % 2 === 0 ? asLiteral(piece) : `{{${this.name(piece.trim())}}}`))
      .join('');
  }

  private name(written: string): string {
    if (!written.startsWith('$')) return variableName(written);
    if (written === '$randomInt') this.note('{{$randomInt}} has 7 to 9 digits here, where Postman gives 0 to 1000');
    if (Object.hasOwn(BUILT_INS, written)) return BUILT_INS[written] ?? written;
    this.note(`{{${written}}} became {{$randomString}}`);
    return '$randomString';
  }
}
