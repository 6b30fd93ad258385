/** Undefined if the address has had its trial. */
export async function startTrial(pool, email) {
  const text = 'insert into trial (email) values (lower($1)) on conflict (email) do nothing returning id';
  return (await pool.query(text, [email])).rows[0];
}

export async function findTrial(pool, email) {
  const text = 'select id, ends_at > now() as active from trial where email = lower($1)';
  return (await pool.query(text, [email])).rows[0];
}
