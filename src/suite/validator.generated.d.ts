import type { ValidateFunction } from 'ajv';

/** `SUITE_SCHEMA`, compiled by the build so that no run pays for loading ajv. */
export const validate: ValidateFunction;
