create table page (id int, body xml default '<empty/>', parts xml[]);
insert into page (id) values (0);
insert into page values (1, 'text <a b="&lt;">é&#x41;</a><c/>', array['<a/>', 'b c']::xml[]),
  (2, e'<?xml version="1.0" encoding="UTF-8"?>\n<a/>', null), (3, '<?xml version=''1.1''  standalone=''yes'' ?><a/>', null),
  (4, e'\n<a/>', null), (5, '', '{}');
select id, body, body::text, body::varchar(3), parts, to_jsonb(body), body is null from page order by id;
copy page to stdout;
select '<a/>'::text::xml, xml('x'), text('<b/>'::xml), pg_input_is_valid('<a>', 'xml');
select sql_error_code, message from pg_input_error_info('<a></b>', 'xml');
select distinct body from page;
select body = body from page;
create index on page (body);
select sample, xml_is_well_formed_content(sample), xml_is_well_formed_document(sample) from unnest(array[
  '', ' ', 'text', '<a/>', ' <a />  ', '<a/><b/>', '<a/>x', '<a>', '</a>', '<a></b>', '<a></a >', '< a/>', '<1/>', '<é.-1/>',
  '<a b/>', '<a b=c/>', '<a b="1" b="2"/>', '<a b="1"c="2"/>', '<a b = ''>"'' />', '<a b="<"/>', '<a b="&"/>', '<x:a y:b=""/>',
  '<a>&</a>', '<a>&amp;&apos;</a>', '<a>&nbsp;</a>', '<a>&#0;</a>', '<a>&#65;&#x1F600;</a>', '<a>&#xD800;</a>', '<a>&#99999999999;</a>',
  '<a>></a>', '<a>]]></a>', '<a><![CDATA[<&]]></a>', '<![CDATA[x]]>', '<a><![CDATA[x</a>', e'<a>\001</a>',
  '<!-- x --><a/><!---->', '<a><!-- x -- y --></a>', '<a><!-- x ---></a>', '<!-- x', '<?go?><a><?go on ? ?></a>', '<??><a/>',
  '<?xml version="1.0"?><a/>', ' <?xml version="1.0"?><a/>', '<?xml?><a/>', '<?xml-stylesheet a?><a/>', '<a><?XML b?></a>',
  '<?xml version="1.0" standalone="maybe"?><a/>', '<?xml version="1.0"?>',
  '<!DOCTYPE a><a/>', '<!DOCTYPE a><a/><b/>', '<a/><!DOCTYPE a>', '<!DOCTYPE a SYSTEM "a.dtd"><a>&any;</a>',
  '<!DOCTYPE a PUBLIC "p" "s"><a/>', '<!DOCTYPE a [<!ELEMENT a (#PCDATA)> <!-- c --> <!ENTITY e "1>">]><a>&e;</a>',
  '<!DOCTYPE a [<!ENTITY e "1">]><a>&f;</a>', '<!DOCTYPE a [x]><a/>'
]) sample;
select xml_is_well_formed(repeat('<a>', depth) || repeat('</a>', depth)) from unnest('{200,100000}'::int[]) depth order by depth;
select xml_is_well_formed('<a>' || repeat('<b c="d">e &amp; f</b> ', 100000) || '</a>');
set xmloption = document;
select xml_is_well_formed('text'), xml_is_well_formed('<a/>');
select sql_error_code, message from pg_input_error_info('text', 'xml');
