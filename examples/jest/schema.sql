create table note (id serial primary key, body text not null, written_at timestamptz not null default now());
