import type { Commands } from '../command.ts';
import { copyCommand } from './copy/index.ts';

export const dataCommands = (): Commands => ({ CopyStmt: copyCommand });
