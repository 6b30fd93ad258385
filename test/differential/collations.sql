CREATE TABLE words (word text);
INSERT INTO words VALUES ('a'), ('B'), ('ä'), ('Z'), ('😀'), (U&'\FFFD'), ('a b'), ('ab'), ('item10'), ('item9');
SELECT word FROM words ORDER BY word;
SELECT word FROM words WHERE word < U&'\FFFD' ORDER BY word COLLATE "de-x-icu";
SELECT word FROM words WHERE word < U&'\FFFD' ORDER BY word COLLATE "sv-x-icu";

SELECT upper(t), lower(t), initcap(t), casefold(t) FROM (VALUES ('straße ΟΔΟΣ ǆ İ it''s' COLLATE "C")) v (t);
SELECT upper(t), lower(t), initcap(t), casefold(t) FROM (VALUES ('straße ΟΔΟΣ ǆ İ it''s' COLLATE pg_c_utf8)) v (t);
SELECT upper(t), lower(t), initcap(t), casefold(t) FROM (VALUES ('straße ΟΔΟΣ ǆ İ it''s' COLLATE pg_unicode_fast)) v (t);
SELECT upper(t), lower(t), initcap(t), casefold(t) FROM (VALUES ('straße ΟΔΟΣ ǆ İ it''s' COLLATE "unicode")) v (t);
SELECT upper('iı' COLLATE "tr-x-icu"), lower('Iİ' COLLATE "tr-x-icu");
SELECT 'é' ~ '\w', 'é' COLLATE "C" ~ '\w', 'É' ILIKE 'é', 'É' COLLATE "C" ILIKE 'é';

CREATE TABLE conflicting (a text COLLATE "C", b text COLLATE pg_c_utf8);
SELECT lower(a || b) FROM conflicting;
INSERT INTO conflicting VALUES ('a', 'b');
SELECT lower(a || b) FROM conflicting;
SELECT a LIKE b FROM conflicting;
SELECT a ~ b FROM conflicting;
