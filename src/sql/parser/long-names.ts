/** Finds the names in a statement that are too long, for the notices about their truncation. */
import type { Notice } from '../../runtime/sql-error.ts';
import { SQLSTATES } from '../../runtime/sqlstates.ts';
import { asciiLower } from '../../types/letter-case.ts';
import { replaceMatches } from '../../types/long-texts.ts';
import { MAX_NAME_BYTES, truncateName } from '../../types/text.ts';
import { scanText } from './grammar.ts';

/** A string, or else a quoted name or the start of a word that could be too long. */
const STRING_OR_LONG_NAME = /'[^']*'|("[^"]*"|[\w$\x80-\uffff]{16,64})/g;

/** Scanning is slow, so it happens only where a name could be too long. */
function mayHaveLongName(source: string): boolean {
  for (const [, name = ''] of source.matchAll(STRING_OR_LONG_NAME)) {
    if (name.length >= 16 && Buffer.byteLength(name) > MAX_NAME_BYTES) return true;
  }
  return false;
}

/** The grammar library cuts names to 63 bytes silently. These are the notices that PostgreSQL sends for that. */
export function truncationNotices(source: string): Notice[] {
  if (!mayHaveLongName(source)) return [];

  const bytes = Buffer.from(source);
  return scanText(source).flatMap(({ tokenName, start, end }) => {
    if (tokenName !== 'IDENT' || end - start <= MAX_NAME_BYTES) return [];

    const text = bytes.toString('utf8', start, end);
    const name = text.startsWith('"') ? replaceMatches(text.slice(1, -1), /""/g, () => '"') : asciiLower(text);
    const truncated = truncateName(name);
    if (truncated === name) return [];
    const message = `identifier "${name}" will be truncated to "${truncated}"`;
    return { severity: 'NOTICE', code: SQLSTATES.name_too_long, message };
  });
}
