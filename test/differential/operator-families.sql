-- An index serves the operators of its class's family, and not a user's operator with the same name.
create extension hstore;
create extension pg_trgm;
create table parcels as
  select n, array[n % 10, n % 7] as sizes, jsonb_build_object('weight', n) as label, hstore('code', n::text) as marks,
    'parcel ' || n as title, to_tsvector('simple', 'word' || n % 50) as words
  from generate_series(1, 1500) n;
create index on parcels using gin (sizes);
create index on parcels using gin (label);
create index on parcels using gin (marks);
create index on parcels using gin (title gin_trgm_ops);
create index on parcels using gin (words);
create index on parcels (title collate "C");
analyze parcels;

create function sums_to(int[], int) returns bool language plpgsql immutable as 'begin return $1[1] + $1[2] = $2; end';
create operator && (function = sums_to, leftarg = int[], rightarg = int);
select count(*) from parcels where sizes && 15;

create function weighs(jsonb, int) returns bool language plpgsql immutable as $$begin return $1 ->> 'weight' = $2::text; end$$;
create operator ? (function = weighs, leftarg = jsonb, rightarg = int);
select n from parcels where label ? 70;

create function has_code(hstore, int) returns bool language plpgsql immutable as $$begin return $1 -> 'code' = $2::text; end$$;
create operator ? (function = has_code, leftarg = hstore, rightarg = int);
select n from parcels where marks ? 71;

create function has_length(tsvector, int) returns bool language plpgsql immutable as 'begin return length($1) = $2; end';
create operator @@ (function = has_length, leftarg = tsvector, rightarg = int);
select count(*) from parcels where words @@ 1;

-- The same name and the same operand types, in another schema.
create schema own;
create function own.ends_alike(text, text) returns bool language plpgsql immutable as 'begin return right($1, 1) = right($2, 1); end';
create operator own.~~ (function = own.ends_alike, leftarg = text, rightarg = text);
create operator own.% (function = own.ends_alike, leftarg = text, rightarg = text);
select count(*) from parcels where title operator(own.~~) 'nothing like it 3';
select count(*) from parcels where title operator(own.%) 'zzz4';
create function own.starts_with(text, text) returns bool language internal immutable strict as 'textne';
select count(*) from parcels where own.starts_with(title collate "C", 'zebra');

-- The members still find their rows, from either side.
select count(*) from parcels where sizes @> '{9,6}';
select count(*) from parcels where '{9,6}' <@ sizes;
select n from parcels where '{"weight": 72}' <@ label;
select n from parcels where marks @> 'code=>73';
select n from parcels where title like '%el 1499';
select count(*) from parcels where 'word7'::tsquery @@ words;

-- An exclusion constraint takes only members too.
create extension btree_gist;
create function near(int, int) returns bool immutable return abs($1 - $2) < 5;
create operator own.<~> (function = near, leftarg = int, rightarg = int, commutator = operator(own.<~>));
create table seats (n int, exclude using gist (n with operator(own.<~>)));
