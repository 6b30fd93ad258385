import type { Family } from '../builtin.ts';

export const containerFamily: Family = {
  functions: () => [],
};
