-- Lengths of the character types
SELECT 'abcdef'::varchar(3), 'é😀'::char(4), 'abcdef'::char(2), 'ab  '::char(4)::text, repeat('é', 40)::name;
CREATE TABLE limited (v varchar(2), c char(2));
INSERT INTO limited VALUES ('😀é   ', 'a    ');
INSERT INTO limited (v) VALUES ('abc');
INSERT INTO limited (c) VALUES ('abc');
SELECT v, c, length(c), octet_length(c), c = 'a', c || '|', c LIKE 'a' FROM limited;
SELECT 'a'::varchar(0);
SELECT 'a'::char(10485761);
SELECT 'é'::"char", '\101'::"char", ''::"char"::int, (-1)::"char"::text, 'z'::"char" < 'é'::"char";
SELECT 128::"char";

-- Positions count characters
SELECT n, substr('a😀bé', n), substr('a😀bé', n, 2), left('a😀bé', n), right('a😀bé', n), lpad('a😀', n, '😀é'), rpad('a😀', n)
FROM generate_series(-5, 6) n ORDER BY n;
SELECT substr('abc', 1, -1);
SELECT overlay('a😀cd' PLACING 'é' FROM 2), overlay('abcd' PLACING 'xy' FROM 2 FOR 0), position('c' IN 'a😀c');
SELECT overlay('abcd' PLACING 'x' FROM 0);
SELECT reverse('a😀é'), translate('a😀bca', '😀ac', 'x😀'), btrim('😀a😀', '😀'), ltrim('  a '), rtrim('abab', 'b');
SELECT replace('aaa', 'aa', '$&'), replace('abc', '', 'x'), starts_with('abc', ''), repeat('ab', -1);
SELECT repeat('ab', 1000000000);
SELECT n, split_part('a,b,,c', ',', n), split_part('abc', '', n) FROM unnest('{-5,-4,-1,1,3,4,5}'::int[]) n ORDER BY n;
SELECT split_part('a', ',', 0);
SELECT string_to_array('a,,b', ',', ''), string_to_array('a😀', NULL), string_to_array('', ','), string_to_array('ab', '');
SELECT * FROM string_to_table('a--b--', '--', 'b');
SELECT string_agg(word, glue ORDER BY word) FROM (VALUES ('a', '1'), ('b', NULL), ('c', '3'), (NULL, '4')) words (word, glue);

-- Values of any type
SELECT concat(1, NULL, true, 1.50), concat_ws('-', NULL, 'a', 2), concat(VARIADIC ARRAY[1, 2]), concat(VARIADIC NULL::int[]);
SELECT 'is ' || true, 1.5 || 'x', 'at ' || '10.0.0.1'::inet, quote_literal(false), quote_nullable(NULL::int);
SELECT quote_ident(name), quote_literal(name) FROM unnest(ARRAY['a', 'A', 'user', 'between', 'abort', '', 'a"b', 'a\''b', '1a', 'é']) name;
SELECT format('%2$s %s %1$I %%', 'A', 'b', 'c'), format('|%5s|%-5s|%*s|%L|', '😀', 'b', -3, 'c', NULL), format('%1$*2$s', 'a', 3);
SELECT format('%s %s', 1);
SELECT format('%d', 1);
SELECT format('%I', NULL);
SELECT format('%0$s', 1);
SELECT format('100%');
SELECT parse_ident(' Shop . "Order ""Items""" '), parse_ident('f(int)', false);
SELECT parse_ident('a.');
SELECT parse_ident('"a');

-- Unicode and encodings
SELECT ascii('😀'), ascii(''), chr(233), unistr('\0041\+01F600\uD83D\uDE00\\'), normalize(U&'e\0301'), U&'\FB01' IS NFKC NORMALIZED;
SELECT chr(55296);
SELECT unistr('\D83Dx');
SELECT convert_to('é€', 'WIN1252'), convert_from('\xa4', 'latin9'), convert('\xc1', 'KOI8R', 'WIN1251'), length('\x82a0b1', 'SJIS');
SELECT convert_to('€', 'LATIN1');
SELECT convert_from('\xc328', 'UTF8');
SELECT convert('a', 'LATIN1', 'WIN1252');

-- Binary strings
SELECT '\x41 42'::bytea, 'é\\\001'::bytea, encode('\x005c7f80', 'escape'), encode(repeat('a', 57)::bytea, 'base64'), decode('YW I=', 'base64');
SELECT '\x4'::bytea;
SELECT '\400'::bytea;
SELECT decode('YWI', 'base64');
SELECT substr('\x010203'::bytea, 0, 3), btrim('\x000100'::bytea, '\x00'), position('\x02'::bytea IN '\x0102'), reverse('\x0102'::bytea);
SELECT get_bit('\x0102'::bytea, 9), set_bit('\x00'::bytea, 7, 1), set_byte('\x00', 0, 511), bit_count('\xff01'::bytea);
SELECT get_byte('\x00', 1);
SELECT md5('é'), sha224('a'), sha512(''), crc32('tusk'), crc32c('tusk'), hashtext('tusk'), hashtextextended('tusk', 7);
SET bytea_output = 'escape';
SELECT '\x005c417f80'::bytea;
