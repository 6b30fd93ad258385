/** The view of a session that checks of privileges need. */

import type { Transaction } from '../../storage/transaction.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Cluster } from './cluster.ts';
import type { Settings } from './settings.ts';

/** The part of a session that checks of privileges read: who is acting, and the roles and objects that they see. */
export interface Actor {
  readonly currentUser: number;
  readonly catalog: Catalog;
  readonly cluster: Pick<Cluster, 'roles' | 'roleNamed' | 'databases' | 'parameters'>;
  readonly transaction: Transaction | undefined;
  readonly database: { readonly oid: number };
  readonly databaseName: string;
  readonly temporarySchemaName: string;
  readonly settings: Pick<Settings, 'isOn' | 'raw'>;
  roleName(oid: number): string;
}
