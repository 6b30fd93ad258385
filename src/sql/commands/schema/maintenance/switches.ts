/** The options that REINDEX and CLUSTER take in parentheses. */

import type { Node } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import { optionBoolean, optionText, unwrapAll } from '../../../parser/nodes.ts';
import { checkTablespace } from '../objects/options.ts';

/** Checks the options in a command's parentheses, and returns the names of the Boolean ones that are switched on. */
export function switchesOf(command: string, nodes: readonly Node[] | undefined, known: readonly string[]): Set<string> {
  const switches = new Set<string>();
  for (const option of unwrapAll(nodes, 'DefElem')) {
    const { defname = '', location } = option;
    if (!known.includes(defname)) {
      throw new SqlError('syntax_error', `unrecognized ${command} option "${defname}"`, { location });
    }
    if (defname === 'tablespace') checkTablespace(optionText(option));
    else if (optionBoolean(option)) switches.add(defname);
  }
  return switches;
}
