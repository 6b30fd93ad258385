-- uuid, inet, cidr, macaddr and macaddr8.
SELECT '{0A1B2C3D-4e5f60718293a4b5-c6d7e8f9}'::uuid, uuid_hash('0a1b2c3d4e5f60718293a4b5c6d7e8f9');
SELECT '0a1b2c3d-4e5f-6071-8293'::uuid;
SELECT uuid_extract_version(gen_random_uuid()), uuid_extract_version(uuidv7()), uuid_extract_timestamp(uuidv4()), uuidv7() < uuidv7();
SELECT uuid_extract_timestamp('1f0c4a52-9d3e-11ee-8c90-0242ac120002'), uuid_extract_timestamp('0190a6b2-7c00-7abc-9def-0123456789ab');
SELECT uuid_extract_timestamp(uuidv7('-1 day')) BETWEEN now() - interval '26 hours' AND now() - interval '22 hours';
SELECT uuidv7('-100 years');
CREATE TABLE hosts (address inet);
INSERT INTO hosts VALUES ('10.1.2.3'), ('10.1.2.3/8'), ('10.0.0.0/8'), ('172.20.5.9/20'), ('::1'), ('2001:DB8:0:0:1:0:0:1/48'), ('::ffff:1.2.3.4');
SELECT address, host(address), address::text, family(address), masklen(address), network(address), abbrev(address::cidr),
  broadcast(address), netmask(address), hostmask(address), ~address, address + 256, address << '10/8', address && '10.1/16'
FROM hosts ORDER BY hosts.address;
SELECT '10'::cidr, '172.20'::cidr, '192.168.1'::cidr, set_masklen('10.1.2.0/24'::cidr, 12), inet_merge('10.1.0.0/16', '10.4.0.0/16');
SELECT '10.0.1.0'::inet - '10.0.0.1'::inet, '10.1.2.3'::inet & '0.0.255.255', inet_same_family('::1', '10.0.0.1');
SELECT '10.1.2.3/8'::cidr;
SELECT '1::2::3'::inet;
SELECT '255.255.255.255'::inet + 1;
SELECT '::1'::inet | '10.0.0.1';
SELECT '0A1B.2c3d.4e5f'::macaddr, 'a-b-c-d-e-f'::macaddr, trunc('0a1b2c3d4e5f'::macaddr), ~'0a1b2c3d4e5f'::macaddr;
SELECT '0a1b2c3d4e5f'::macaddr8, macaddr8_set7bit('001b2c3d4e5f6071'), '0a1b2cfffe3d4e5f'::macaddr8::macaddr;
SELECT '0a1b2c3d4e5f6071'::macaddr8::macaddr;
SELECT '100:0:0:0:0:0'::macaddr;
