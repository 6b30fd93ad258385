-- to_char for numbers, and to_number.
SELECT template, n, to_char(n, template)
FROM (VALUES (0), (0.5), (-12), (1234.567), (-99999)) AS numbers (n),
  (VALUES ('9999'), ('0999.99'), ('FM9999.99'), ('FM9990.00'), ('9G999D9'), ('S9999'), ('9999S'), ('9999MI'), ('PL9999'),
    ('SG9999'), ('9999PR'), ('FM9999PR'), ('9999th'), ('99V99'), ('L9999'), ('9.99EEEE'), ('FMRN'), ('"No. "9999')) AS templates (template);
SELECT to_char(1994, 'rn'), to_char(12::int8, '99.9'), to_char(2.5::float8, '9'), to_char(1 / 3::float4, '0.99999999');
SELECT to_char('nan'::numeric, '9999'), to_char('inf'::float8, '99.9'), to_char(99.99::float8, '9.9EEEE'), to_char(1, '');
SELECT to_char(1, '9.9.9');
SELECT to_char(1, 'S9MI');
SELECT to_char(1, '9PR9');
SELECT to_char(1, 'FM9EEEE');
SELECT to_number('12,454.8-', '99G999D9S'), to_number('<5>', '9PR'), to_number('$1,200.50', 'L9,999.99'), to_number('42nd', '99th');
SELECT to_number('1234', '99V99'), to_number('mmxxiv', 'RN'), to_number('1.239', '9.99'), to_number('1', '');
SELECT to_number('IIII', 'RN');
SELECT to_number('abc', '999');
SELECT to_number('1', '9EEEE');
