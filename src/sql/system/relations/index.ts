import { pg_am, pg_amop, pg_amproc, pg_language } from '../../catalog/generated/details.ts';
import { type Definition, defineFixed } from './definition.ts';

export function allDefinitions(): Definition[] {
  return [
    defineFixed('pg_am', pg_am),
    defineFixed('pg_amop', pg_amop),
    defineFixed('pg_amproc', pg_amproc),
    defineFixed('pg_language', pg_language),
  ];
}
