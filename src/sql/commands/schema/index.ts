import type { Commands } from '../command.ts';
import { genericCommands } from './generic-statements.ts';

export function schemaCommands(): Commands {
  return { ...genericCommands() };
}
