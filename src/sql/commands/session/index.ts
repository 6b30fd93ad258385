/** The table of the commands in this folder. */

import type { Commands } from '../command.ts';
import { explainCommands } from './explain.ts';
import { notificationCommands } from './notifications.ts';
import { settingCommands } from './settings.ts';
import { transactionCommands } from './transactions.ts';
import { vacuumCommands } from './vacuum.ts';

export const sessionCommands = (): Commands => ({
  ...transactionCommands(),
  ...settingCommands(),
  ...explainCommands(),
  ...vacuumCommands(),
  ...notificationCommands(),
});
