// The length of the path from each source to each target. It is null where there is none.
// $name (text): the spanner
// $sources (list): ids
// $targets (list): ids
// use: one_build
WITH s, $sources + $targets AS asked, size($sources) AS arriving
// use: name_points
// use: table_cells
RETURN named[a] AS source, named[b] AS target, length
ORDER BY a, b;
