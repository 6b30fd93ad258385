-- Drivers send parameters without types, and rely on what the server infers from their use.
create type mood as enum ('fine');
create table item (id int, name varchar(20), price numeric(5, 2), doc jsonb, tags text[], mood mood, at timestamptz);
prepare bare as select $1;
prepare lists as select id from item where name in ($1, $2) and mood = $3 and id = any ($4) limit $5 offset $6;
prepare rows as select id from item where (id, name) in (($1, $2)) and (at, id) < ($3, $4);
prepare operators as select doc -> $1, doc #>> $2, doc @> $3, tags && $4, now() - $5 * interval '1 s' from item;
prepare calls as select lower($1), date_trunc($2, at), round(price, $3), nextval($4), make_interval(secs => $5) from item;
prepare aggregates as select string_agg(name, $1) filter (where id > $2), percentile_cont($3) within group (order by id) from item;
prepare windows as select lag(id, $1, $2) over (order by id rows $3 preceding) from item;
prepare sources as select * from jsonb_to_recordset($1) x(n int), generate_series(1, $2);
prepare choices as select case when id = $1 then $2 end, coalesce($3, price), tags[$4] from item;
prepare changes as update item set price = price + $1, doc = jsonb_set(doc, $2, $3), tags = array_append(tags, $4);
prepare additions as insert into item (id, name) select $1, $2;
select name, parameter_types::text, result_types::text from pg_prepared_statements order by 1;
prepare unused as select $2::int;
prepare anything as select concat($1, 'a');
prepare late as select from item where $1 is null or id = $1;
prepare ambiguous as select $1 + $2;
