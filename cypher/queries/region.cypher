// The edges with both ends in a box: degrees for places, x and y for points in the plane.
// Longitudes run from -180 to 180, and a box with west greater than east crosses the antimeridian.
// $name (text): the spanner
// $west (number): the least longitude, or x
// $south (number): the least latitude, or y
// $east (number): the greatest longitude, or x
// $north (number): the greatest latitude, or y
MATCH (s:NavSpanner {name: $name})
// use: needs_graph
WITH s, CASE WHEN s.geographic THEN 4326 ELSE 7203 END AS srid
WITH s, point({x: $west, y: $south, srid: srid}) AS low,
  point({x: $east, y: $north, srid: srid}) AS high
MATCH (a:NavPoint)
USING POINT INDEX SEEK a:NavPoint(location)
WHERE point.withinBBox(a.location, low, high) AND a.build = s.build
MATCH (a)-[e:NAV_EDGE]->(b)
WHERE point.withinBBox(b.location, low, high)
RETURN a.id AS source, b.id AS target, e.weight AS weight
ORDER BY source, target;
