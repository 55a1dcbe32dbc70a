import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { member } from '../../json/value.ts';
import { reasonOf } from '../../system/errors.ts';
import { confinedPath } from '../../system/files.ts';
import { SuiteFault } from '../faults.ts';

const TYPES_BY_EXTENSION: Record<string, string> = {
  '.csv': 'text/csv',
  '.gif': 'image/gif',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.json': 'application/json',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
  '.webp': 'image/webp',
  '.xml': 'application/xml',
  '.zip': 'application/zip',
};

export function typeOfFile(file: string): string {
  return member(TYPES_BY_EXTENSION, extname(file).toLowerCase()) ?? 'application/octet-stream';
}

export function readUpload(file: string): Buffer {
  try {
    return readFileSync(confinedPath(file));
  } catch (error) {
    throw new SuiteFault(`cannot upload ${file}: ${reasonOf(error)}`);
  }
}
