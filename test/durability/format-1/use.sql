-- Defaults, triggers, indexes, constraints and routines must work after opening as they did before.
call add_pen('north'); call add_pen('East');
insert into zoo.animals (name, pen) values ('cy', 1), ('di', 2);
delete from zoo.enclosures where id = 2;
update heavy set kilos = kilos + 1;
insert into visits values ('1999-01-01', null);
create table answers as select
  (select array_agg(name order by name) from zoo.animals where notes @> '{"shy": true}') as by_gin,
  (select id from zoo.animals where lower(name) = 'bo' and kilos > 0) as by_expression,
  (select product(kilos) from zoo.animals), !! 3 as crowd, 'meat'::diet::int as most, 'a=>1'::addons.hstore as pairs,
  to_tsvector('plain', 'The café') as words, (select min(v <-> '[0,0]') from added where path <@ 'top') as nearest,
  (select count(*) from texts where ci = 'mixed' and t < 'z');
create table refused (code text);
do $$
declare statement text;
begin
  foreach statement in array array[
    'insert into zoo.animals (name) values (''ed'')', 'insert into zoo.animals (name) values (''di'')',
    'update zoo.animals set pen = 99', 'update zoo.animals set kilos = 0', 'update heavy set kilos = 1',
    'insert into visits values (''1999-01-01'', ''meat'')', 'insert into zoo.enclosures (name) values (''EAST'')',
    'drop type diet', 'drop role keeper'
  ] loop
    begin execute statement; exception when others then insert into refused values (sqlstate); end;
  end loop;
end $$;
