create extension fuzzystrmatch;
create table names as select unnest(array['', '42', 'Anne', 'Ashcraft', 'Tymczak', 'Pfister', 'Knight', 'Wright', 'Thumb', 'Schmidt', 'Schwarz', 'Xavier', 'Caesar',
  'Michael', 'laughing', 'science', 'edge', 'signed', 'Jose', 'San Jacinto', 'Cabrillo', 'Filipowicz', 'Jackson-Smith', ' van Gogh', 'Müller', 'Çelik', 'Wałęsa', 'Țara', 'which', 'nation']) as name;
select name, soundex(name), text_soundex(name), difference(name, 'Ann'), metaphone(name, 3), metaphone(name, 20), dmetaphone(name), dmetaphone_alt(name), daitch_mokotoff(name) from names;
select a.name, b.name, levenshtein(a.name, b.name), levenshtein(a.name, b.name, 2, 3, 4), levenshtein_less_equal(a.name, b.name, 5), levenshtein_less_equal(a.name, b.name, 1, 2, 9, 12),
  levenshtein_less_equal(a.name, b.name, -1) from names a, names b where a.name < 'M';

-- Made-up words, from the groups of letters that the rules look at
create table words as
  select string_agg(parts[1 + get_byte(sha256(n::text::bytea), i) % cardinality(parts)], '' order by i) as word
  from generate_series(1, 5000) n, generate_series(0, n % 5) i,
    string_to_array('a,a,e,e,i,i,o,u,y,b,c,c,d,f,g,g,h,h,j,k,l,m,n,p,q,r,s,s,t,t,v,w,x,z, ,ch,sch,gh,gn,th,sh,cz,ll,cc,er,ia,io,au,mb,wi,ę,é', ',') parts
  group by n;
select * from (select word, soundex(word), metaphone(word, 9) from words) codes order by word;
select * from (select word, dmetaphone(word), dmetaphone_alt(word) from words) codes order by word;
select * from (select word, daitch_mokotoff(word) from words) codes order by word;

select levenshtein(repeat('é', 255), 'e'), levenshtein(repeat('a', 300), '');
select levenshtein(repeat('a', 256), 'b');
select metaphone(repeat('é', 128), 4);
select metaphone('a', 256);
select metaphone('a', 0);
select metaphone('', 0);
