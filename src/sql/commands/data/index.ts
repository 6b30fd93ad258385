import type { Commands } from '../command.ts';

export const dataCommands = (): Commands => ({});
