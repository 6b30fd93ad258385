-- bit and bit varying.
SELECT B'0101', X'1F', '101'::bit(5), B'10111'::varbit(2), 5::bit(4), (-2)::bit(40), B'1110'::int, X'FFFFFFFFFFFFFFFF'::int8;
SELECT '102'::varbit;
SELECT X'1FFFFFFFF'::int;
SELECT B'1100' & B'1010', B'1100' | B'1010', B'1100' # B'1010', ~B'0011', B'1101' << 1, B'1101' >> 2, B'1101' << -9, B'1' || B'00';
SELECT B'1' & B'10';
SELECT length(B'101'), octet_length(B'101'), bit_count(B'1011'), position(B'11' IN B'0110'), get_bit(B'010', 1), set_bit(B'010', 0, 1);
SELECT substring(B'110010' FROM 0 FOR 4), substring(B'110010' FROM 5), overlay(B'0000' PLACING B'11' FROM 2 FOR 1);
SELECT get_bit(B'010', 3);
CREATE TABLE flags (fixed bit(3), loose varbit(3));
INSERT INTO flags VALUES ('101', '1'), ('110', '011'), ('100', '10'), ('100', '');
INSERT INTO flags VALUES ('10', '1');
INSERT INTO flags VALUES ('100', '1111');
SELECT * FROM flags ORDER BY loose;
SELECT bit_and(fixed), bit_or(fixed), bit_xor(fixed) FROM flags;
