/** The table of the commands in this folder. */

import type { Commands } from '../command.ts';
import { alterDefaultPrivileges, grantPrivileges } from './grants.ts';
import { grantRoles } from './memberships.ts';
import { alterPolicy, createPolicy } from './policies.ts';
import { dropOwned, reassignOwned } from './role-dependencies.ts';
import { alterRole, createRole, dropRoles } from './roles.ts';
import { alterDatabaseSettings, alterRoleSettings } from './stored-settings.ts';

export function accessCommands(): Commands {
  return {
    CreateRoleStmt: { tag: 'CREATE ROLE', run: createRole },
    AlterRoleStmt: { tag: 'ALTER ROLE', run: alterRole },
    DropRoleStmt: { tag: 'DROP ROLE', run: dropRoles },
    AlterRoleSetStmt: { tag: 'ALTER ROLE', run: alterRoleSettings },
    AlterDatabaseSetStmt: { tag: 'ALTER DATABASE', run: alterDatabaseSettings },
    GrantRoleStmt: { tag: ({ is_grant }) => (is_grant ? 'GRANT ROLE' : 'REVOKE ROLE'), run: grantRoles },
    GrantStmt: { tag: ({ is_grant }) => (is_grant ? 'GRANT' : 'REVOKE'), run: grantPrivileges },
    AlterDefaultPrivilegesStmt: { tag: 'ALTER DEFAULT PRIVILEGES', run: alterDefaultPrivileges },
    DropOwnedStmt: { tag: 'DROP OWNED', run: dropOwned },
    ReassignOwnedStmt: { tag: 'REASSIGN OWNED', run: reassignOwned },
    CreatePolicyStmt: { tag: 'CREATE POLICY', run: createPolicy },
    AlterPolicyStmt: { tag: 'ALTER POLICY', run: alterPolicy },
  };
}
