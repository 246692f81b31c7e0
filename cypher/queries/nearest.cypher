// The k ids among some that a source has the shortest paths to, nearest first.
// $name (text): the spanner
// $source (text): the first point
// $among (list): ids
// $k (integer, default 1 in navspan only): how many
// use: one_build
WITH s, [$source] + $among AS asked, 1 AS arriving
// use: name_points
WITH *, named[0] AS id  // if: nulls
// use: known_point  // if: nulls
// use: table_cells
WITH named[b] AS target, length, min(b) AS place WHERE length IS NOT NULL
RETURN target, length
ORDER BY length, place
LIMIT toInteger($k);
