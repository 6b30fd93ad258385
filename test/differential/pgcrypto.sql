CREATE EXTENSION pgcrypto;
SELECT digest('tusk', 'SHA256'), hmac('tusk'::bytea, 'key', 'sha1'), length(gen_random_bytes(7));
SELECT digest('tusk', 'sha0');
SELECT gen_random_bytes(2000);
SELECT crypt(p, '$2a$04$abcdefghijklmnopqrstuv'), crypt(p, '$1$pepper$') FROM unnest(ARRAY['', 'pässword', repeat('long', 30)]) p;
SELECT crypt('secret', h) = h, crypt('wrong', h) = h, length(h) FROM (VALUES (crypt('secret', gen_salt('bf'))), (crypt('secret', gen_salt('md5')))) t(h);
SELECT gen_salt('bf', 3);
SELECT encrypt('ivory', 'key', t), decrypt_iv(encrypt_iv('ivory', 'key', 'iv', t), 'key', 'iv', t) FROM unnest('{aes,aes-ecb/pad:pkcs,aes-cfb}'::text[]) t;
SELECT encrypt('ivory', 'key', 'aes/pad:none');
SELECT encrypt('ivory', 'key', 'rot13');
SELECT o, pgp_sym_decrypt(pgp_sym_encrypt(E'é\n' || repeat('x', 300), 'key', o), 'key')
FROM unnest(ARRAY['cipher-algo=aes256, compress-algo=1', 'sess-key=1,s2k-mode=1', 'disable-mdc=1,convert-crlf=1,compress-algo=2']) o;
SELECT pgp_sym_decrypt(pgp_sym_encrypt('a', 'key'), 'other');
SELECT pgp_sym_decrypt(pgp_sym_encrypt_bytea('a', 'key'), 'key');
SELECT pgp_sym_encrypt('a', 'key', 'colour=red');
SELECT a, dearmor(a), h.* FROM armor(repeat('tusk', 30)::bytea, '{Comment}', '{a: b}') a, pgp_armor_headers(a) h;
SELECT dearmor('nothing');
-- Messages that PostgreSQL wrote
SELECT pgp_sym_decrypt('\xc30d04070302ebe56133fba8ed3a7ad236017bac8b7e40875dc660f695b6635b929287b779fd88e74f97c09c9aa249cb98d3f612db53a418b1bc19e7835cdea9f8b6cf8bad4e5e', 'key');
SELECT pgp_sym_decrypt('\xc32e04090302f23864da6cbf86fe7f3069c8bb6d1127fe5a591324e9da2fe0c94321d565f9c2ea6fae50b43a422a6506d23b01b8870487f7388f4edfa3ad8a6df4a67ae780c9128b900f2b69f8f41770a4668cdad3c23227458b8efa3424881a2aaec8e9173c5a8b87265d0052', 'key');
SELECT pgp_sym_decrypt('\xc30404070002c91f7a385bb78a1f9d200d29ffec8776aea0aa52fa97180eda7026cd84dca027c0', 'key');
select crypt(repeat('é', 50), '$2a$04$abcdefghijklmnopqrstuv'), crypt('', '$2a$04$abcdefghijklmnopqrstuvw'), crypt('costly', '$2a$11$abcdefghijklmnopqrstuu');
create table logins (password text, hash text generated always as (crypt(password, '$2a$11$abcdefghijklmnopqrstuu')) stored);
insert into logins values ('secret') returning hash;
set statement_timeout = 50;
select crypt('endless', gen_salt('bf', 31));
reset statement_timeout;
