-- Functions of bytea, and conversions between encodings.
SELECT '\x0102'::bytea || '\x03', overlay('\x01020304'::bytea PLACING '\xff' FROM 2), overlay('\x01020304'::bytea PLACING '\xff' FROM 2 FOR 2);
SELECT encode('\x00ff', 'hex'), decode('00 ff', 'hex'), encode('\x00ff', 'base64'), decode('AP8=', 'base64'), encode('\x00ff', 'escape');
SELECT encode('\x00', 'morse');
SELECT string_agg(part, separator ORDER BY part) FROM (VALUES ('\x01'::bytea, '\xaa'::bytea), ('\x02', NULL), ('\x03', '\xbb')) v (part, separator);
SELECT get_byte('\x0102', 1), set_byte('\x0102', 0, 255), get_bit('\x0102', 9), set_bit('\x0102', 0, 0), bit_count('\x0103'::bytea), reverse('\x0102'::bytea);
SELECT btrim('\x000100'::bytea, '\x00'), ltrim('\x000100'::bytea, '\x00'), rtrim('\x000100'::bytea, '\x00'), position('\x01'::bytea IN '\x000100');

SELECT convert('\xe9', 'LATIN1', 'UTF8'), convert('\xe9', 'LATIN1', 'LATIN1'), convert('\xe9', 'SQL_ASCII', 'LATIN1'), length('\xc3a9'::bytea, 'UTF8');
SELECT convert('\xe9', 'MORSE', 'UTF8');
SELECT to_ascii('plain', 'LATIN1'), to_ascii('plain', 8);
SELECT to_ascii('plain');
SELECT to_ascii('plain', 'MORSE');
SELECT to_ascii('plain', 999);
