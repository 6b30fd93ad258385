create table trial (
  id integer generated always as identity primary key,
  email text not null unique,
  ends_at timestamptz not null default now() + interval '14 days'
);
