-- The geometric types.
SELECT ' 1.5 , -2 '::point, '0,0,3,4'::lseg, '(0,0),(2,1)'::line, '(2,0),(0,2)'::box, '[(0,0),(1,1)]'::path, '0,0,1,1,2,0'::polygon, '1,2,3'::circle;
SELECT '(1,2'::point;
SELECT '{0,0,1}'::line;
SELECT '<(0,0),-1>'::circle;
SELECT point(1, 2) + point(3, 4), point(1, 2) * point(0, 1), point(1, 2) / point(3, 4), point(0, 0) <-> point(1, 1), point(1, 1) ~= point(1, 1.0000001);
SELECT point(1, 2) / point(0, 0);
SELECT area(b), center(b), width(b), diagonal(b), circle(b), polygon(b), b * point(0, 1), b # '(1,1),(9,9)', b @> point(4, 2), point(6, 5) ## b
FROM (VALUES ('(0,0),(4,2)'::box)) AS v (b);
SELECT s # '[(0,4),(4,0)]', s <-> point(4, 0), point(4, 0) ## s, s ?-| '[(0,1),(1,0)]', @-@ s, s ?# '{0,1,-2}'::line, s <-> '(5,0),(6,1)'::box
FROM (VALUES ('[(0,0),(4,4)]'::lseg)) AS v (s);
SELECT '{1,-1,0}'::line # '{1,1,-2}', '{1,-1,0}'::line <-> '{2,-2,4}'::line, '{1,-1,0}'::line = '{2,-2,0}';
SELECT p @> point(1, 3), p @> point(2, 3), p @> '(0,0),(1,3),(1,0)'::polygon, p @> '(0,4),(4,4),(2,0)'::polygon, p && '(2,3),(2,9),(9,9)',
  p <-> point(2, 4), box(p), point(p), area(path(p)), length(popen(path(p))), npoints(p)
FROM (VALUES ('(0,0),(0,4),(2,2),(4,4),(4,0)'::polygon)) AS v (p);
SELECT '[(0,0),(1,1)]'::path::polygon;
SELECT area(c), c @> point(3, 4), c <-> '<(10,0),1>'::circle, c && '<(6,0),1>', c << '<(9,0),1>', c * point(0, 2), box(c), npoints(polygon(c))
FROM (VALUES ('<(0,0),5>'::circle)) AS v (c);
