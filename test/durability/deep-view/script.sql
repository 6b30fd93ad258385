-- The folder beside this file is in format 1, which stored the view as SQL text.
do $$ begin
  execute 'create view deep as select ' || repeat('abs(', 500) || '-7' || repeat(')', 500) || ' as n';
end $$;
